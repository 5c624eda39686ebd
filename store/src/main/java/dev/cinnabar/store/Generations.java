package dev.cinnabar.store;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Role;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.engine.Engines;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.store.files.Facts;
import dev.cinnabar.store.state.Contents;
import dev.cinnabar.store.state.Copy;
import dev.cinnabar.store.state.Damage;
import dev.cinnabar.store.state.Generation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The generations in a data directory. Each is a directory {@code state-N}, and the file
 * {@code current} names the one in use, so replacing that file switches atomically. Any other is a leftover, unless it is marked as a copy that can be resumed.
 */
final class Generations {
    private static final String CURRENT = "current";
    private static final String PREFIX = "state-";
    private static final String COPYING = "COPYING";
    private static final Logger LOG = LoggerFactory.getLogger(Generations.class);

    private final DataDirectory data;
    private final Engines engines;
    private final long engineMemoryBytes;
    private final AtomicLong lastNumber = new AtomicLong();
    private volatile @Nullable Path unfinished;
    /** The current generation, if it was too damaged to open. It stays on disk until a copy replaces it. */
    private volatile @Nullable Path unopened;

    Generations(DataDirectory data, Engines engines) {
        this.engines = engines;
        this.data = data;
        // A server runs many proxies, and theirs holds only the directory.
        engineMemoryBytes = data.role().holdsAllValues() ? 256 << 20 : 32 << 20;
    }

    /** Opens the generation in use, and removes leftovers. Null if there is none, or if a copy can replace a broken one. */
    @Nullable
    Generation openCurrent() {
        try (Stream<Path> children = Files.list(data.path())) {
            Path current = Facts.read(data.resolve(CURRENT))
                    .map(facts -> facts.get("state"))
                    .map(data::resolve)
                    .orElse(null);
            List<Path> all = children.filter(
                            child -> child.getFileName().toString().matches(PREFIX + "\\d{1,18}"))
                    .toList();
            Generation generation = current == null ? null : openUnlessBroken(current);
            if (current != null) lastNumber.set(numberOf(current));
            for (Path child : all) {
                lastNumber.accumulateAndGet(numberOf(child), Math::max);
                if (child.equals(current)) Files.deleteIfExists(child.resolve(COPYING));
                else if (unfinished == null && Files.exists(child.resolve(COPYING))) unfinished = child;
                else DurableFiles.deleteTree(child);
            }
            return generation;
        } catch (IOException e) {
            throw failure(e);
        }
    }

    /** Whether there is a state that was too damaged to open. */
    boolean isBroken() {
        return unopened != null;
    }

    /** The copy that an earlier process did not finish, if there is one that can go on. It is given out once. */
    @Nullable
    Copy resumeCopy(Contents contents) {
        Path directory = unfinished;
        unfinished = null;
        if (directory == null) return null;
        Generation generation = null;
        try {
            generation = Generation.open(engines, directory, engineMemoryBytes);
            boolean usable = generation.damage() == null && EngineKind.foundIn(directory) == data.engine();
            Copy copy = usable ? Copy.resume(generation, contents) : null;
            if (copy != null) return copy;
        } catch (CinnabarException e) {
            LOG.warn("the unfinished copy is given up: {}", e.getMessage());
        }
        if (generation != null) generation.close();
        remove(directory);
        return null;
    }

    Generation createEmpty(EngineKind engine) {
        return Generation.create(engines, nextDirectory(), engine, engineMemoryBytes);
    }

    /** On a follower it outlives the process. A root is only ever filled from a file, which is read again from its start. */
    Generation createForCopy() {
        Generation generation = createEmpty(data.engine());
        try {
            if (data.role() != Role.ROOT)
                DurableFiles.replace(generation.directory().resolve(COPYING), new byte[0]);
            return generation;
        } catch (IOException e) {
            generation.discard();
            throw failure(e);
        }
    }

    Generation reopen(Generation generation) {
        generation.close();
        return Generation.open(engines, generation.directory(), engineMemoryBytes);
    }

    /** A new generation with the contents of a checkpoint, which stays as it is. */
    Generation createFrom(Path checkpoint) {
        Path directory = nextDirectory();
        try (Stream<Path> files = Files.list(checkpoint)) {
            Files.createDirectory(directory);
            for (Path file : files.toList()) {
                Path target = directory.resolve(file.getFileName().toString());
                // Table files never change, so they can be shared.
                if (file.toString().endsWith(".sst")) Files.createLink(target, file);
                else Files.copy(file, target);
                DurableFiles.sync(target);
            }
            DurableFiles.sync(directory);
        } catch (IOException e) {
            throw failure(e);
        }
        return Generation.open(engines, directory, engineMemoryBytes);
    }

    void makeCurrent(Generation generation) {
        // Its earlier states are parts of a copy, and none may ever be taken for the whole.
        generation.engine().settle();
        try {
            // The name of its directory must reach the disk before the file that points to it.
            DurableFiles.sync(data.path());
            Facts.write(
                    data.resolve(CURRENT),
                    Map.of("state", generation.directory().getFileName().toString()));
        } catch (IOException e) {
            throw failure(e);
        }
        remove(generation.directory().resolve(COPYING));
        if (unopened != null) remove(unopened);
        unopened = null;
    }

    private @Nullable Generation openUnlessBroken(Path directory) {
        Generation generation = null;
        boolean gone = !EngineKind.hasFilesIn(directory);
        try {
            if (gone)
                throw new CinnabarException(
                        ErrorCode.DAMAGED, directory + " has lost its files; give the node an empty data directory");
            generation = Generation.open(engines, directory, engineMemoryBytes);
            if (generation.readLedger() != null) return generation;
            generation.condemn(new Damage(directory + " has lost its ledger", true));
            throw new CinnabarException(
                    ErrorCode.DAMAGED, directory + " has lost its ledger; give the node an empty data directory");
        } catch (CinnabarException e) {
            if (generation != null) generation.close();
            if (data.role() == Role.ROOT
                    || e.code() != ErrorCode.DAMAGED
                    || !(gone || Generation.isCondemned(directory))) throw e;
            unopened = directory;
            return null;
        }
    }

    private static long numberOf(Path directory) {
        return Long.parseLong(directory.getFileName().toString().substring(PREFIX.length()));
    }

    private static void remove(Path path) {
        try {
            DurableFiles.deleteTree(path);
        } catch (IOException e) {
            LOG.warn("cannot remove {} ({}); the next start tries again", path, e.toString());
        }
    }

    private Path nextDirectory() {
        return data.resolve(PREFIX + lastNumber.incrementAndGet());
    }

    private CinnabarException failure(IOException e) {
        return new CinnabarException(
                ErrorCode.UNAVAILABLE,
                "cannot use %s (%s); check the disk and its free space".formatted(data.path(), e),
                e);
    }
}
