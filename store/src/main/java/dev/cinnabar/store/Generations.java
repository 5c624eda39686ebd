package dev.cinnabar.store;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.store.files.Facts;
import dev.cinnabar.store.state.Generation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The generations in a data directory. Each is a directory {@code state-N}, and the file
 * {@code current} names the one in use, so replacing that file switches atomically. Any other is a
 * leftover.
 */
final class Generations {
    private static final String CURRENT = "current";
    private static final String PREFIX = "state-";

    private final DataDirectory data;
    private final long engineMemoryBytes;
    private final AtomicLong lastNumber = new AtomicLong();

    Generations(DataDirectory data) {
        this.data = data;
        // A server runs many proxies, and theirs holds only the directory.
        engineMemoryBytes = data.role().holdsAllValues() ? 256 << 20 : 32 << 20;
    }

    /** Opens the generation in use, if there is one yet, and removes the others. */
    @Nullable
    Generation openCurrent() {
        try {
            String name = Facts.read(data.resolve(CURRENT))
                    .map(facts -> facts.get("state"))
                    .orElse(null);
            Generation generation = name == null ? null : Generation.open(data.resolve(name), engineMemoryBytes, false);
            if (name != null) lastNumber.set(Long.parseLong(name.substring(PREFIX.length())));
            try (Stream<Path> children = Files.list(data.path())) {
                for (Path child : children.toList()) {
                    String found = child.getFileName().toString();
                    if (found.matches(PREFIX + "\\d+") && !found.equals(name)) DurableFiles.deleteTree(child);
                }
            }
            return generation;
        } catch (IOException e) {
            throw failure(e);
        }
    }

    Generation createEmpty() {
        return Generation.open(nextDirectory(), engineMemoryBytes, true);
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
        return Generation.open(directory, engineMemoryBytes, false);
    }

    void makeCurrent(Generation generation) {
        generation.engine().sync();
        try {
            Facts.write(
                    data.resolve(CURRENT),
                    Map.of("state", generation.directory().getFileName().toString()));
        } catch (IOException e) {
            throw failure(e);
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
