package dev.cinnabar.store.files;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.Text;
import dev.cinnabar.store.engine.EngineKind;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A directory that one node of one role owns, and holds locked while it runs.
 *
 * <p>Its file {@code cinnabar} gives the format of the whole directory, the role, the engine and the
 * node's id. Each part of the node keeps its own files beside that one.
 */
public final class DataDirectory implements AutoCloseable {
    private static final String IDENTITY = "cinnabar";
    private static final String LOCK = "lock";
    private static final String UNFINISHED = "unfinished";
    private static final String LOST_AND_FOUND = "lost+found";

    private static final Set<String> HARMLESS = Set.of(LOCK, IDENTITY + DurableFiles.TEMPORARY_SUFFIX, LOST_AND_FOUND);

    /** All that is put into a directory while it is unfinished. */
    private static final Pattern UNFINISHED_PARTS = Pattern.compile("(cinnabar|current|restored)(\\.new)?|state-\\d+");

    /** Closing any descriptor of a file drops the process's lock on it, so a second open must not be tried. */
    private static final Set<Path> OPEN_HERE = ConcurrentHashMap.newKeySet();

    private final Path path;
    private final Role role;
    private final FileChannel lock;
    private final long nodeId;
    private volatile EngineKind engine;

    private DataDirectory(Path path, Role role, FileChannel lock, long nodeId, EngineKind engine) {
        this.engine = engine;
        this.path = path;
        this.role = role;
        this.lock = lock;
        this.nodeId = nodeId;
    }

    /** Creates the directory if need be. Changes nothing in one that it refuses. */
    public static DataDirectory open(Path path, Role role) {
        return open(path, role, null);
    }

    /** Likewise, and it must have this engine. Without one, it keeps the one that it has, and a new one gets RocksDB. */
    public static DataDirectory open(Path path, Role role, @Nullable EngineKind engine) {
        return open(path, role, engine, false);
    }

    /**
     * Takes a directory that must be empty, to be filled with a state from elsewhere. No node starts on it before
     * {@link #markFinished}, even if this process is killed. What an earlier such process left there is removed.
     */
    public static DataDirectory openUnfinished(Path path, Role role) {
        return open(path, role, null, true);
    }

    private static DataDirectory open(Path path, Role role, @Nullable EngineKind engine, boolean unfinished) {
        try {
            if (Files.exists(path) && !Files.isDirectory(path))
                throw refused(path, "it is a file; give --data a directory");
            Path real = DurableFiles.createDirectories(Files.exists(path) ? path.toRealPath() : path)
                    .toRealPath();
            if (unfinished) requireEmpty(real);
            else requireFinished(real);
            if (!unfinished && !isAt(real)) requireUnused(real);
            if (!OPEN_HERE.add(real)) throw locked(real);
            try {
                return lock(real, role, engine, unfinished);
            } catch (IOException | RuntimeException e) {
                OPEN_HERE.remove(real);
                throw e;
            }
        } catch (AccessDeniedException e) {
            throw refused(
                    path, "permission denied for " + e.getFile() + "; give it to this user or choose another --data");
        } catch (IOException e) {
            throw refused(path, e.getMessage() + "; check the path and its disk");
        }
    }

    /** Whether some node has made {@code path} its own. */
    public static boolean isAt(Path path) {
        return Files.isRegularFile(path.resolve(IDENTITY));
    }

    /** The role of the node that has made {@code path} its own, if one has. */
    public static Optional<Role> roleAt(Path path) {
        try {
            return Facts.read(path.resolve(IDENTITY))
                    .map(facts -> facts.get("role"))
                    .flatMap(Role::ofLabel);
        } catch (IOException e) {
            throw refused(path, e + "; check the path and its owner");
        }
    }

    /** The engine that its next state is made in. */
    public EngineKind engine() {
        return engine;
    }

    public void setEngine(EngineKind next) throws IOException {
        Facts.write(
                path.resolve(IDENTITY),
                Map.of(
                        "role",
                        role.label(),
                        "engine",
                        next.label(),
                        "node",
                        HexFormat.of().toHexDigits(nodeId)));
        engine = next;
    }

    public Path resolve(String name) {
        return path.resolve(name);
    }

    public Path path() {
        return path;
    }

    public Role role() {
        return role;
    }

    /** Random, and kept across restarts. */
    public long nodeId() {
        return nodeId;
    }

    /** Lets a node start on a directory from {@link #openUnfinished}. All that is in it must be durable. */
    public void markFinished() throws IOException {
        Files.delete(path.resolve(UNFINISHED));
        DurableFiles.sync(path);
    }

    /** Empties a directory from {@link #openUnfinished} again. */
    public void abandon() throws IOException {
        removeUnfinishedParts(path);
        Files.deleteIfExists(path.resolve(UNFINISHED));
        Files.delete(path.resolve(LOCK));
    }

    @Override
    public void close() {
        try {
            lock.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            OPEN_HERE.remove(path);
        }
    }

    private static DataDirectory lock(Path path, Role role, @Nullable EngineKind engine, boolean unfinished)
            throws IOException {
        var lock = FileChannel.open(path.resolve(LOCK), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        try {
            if (lock.tryLock() == null) throw locked(path);
            // The directory is looked at again, now that nobody else can change it.
            if (unfinished) markUnfinished(path);
            else requireFinished(path);
            return identify(path, role, engine, lock);
        } catch (IOException | RuntimeException e) {
            lock.close();
            throw e;
        }
    }

    private static DataDirectory identify(Path path, Role role, @Nullable EngineKind wanted, FileChannel lock)
            throws IOException {
        Map<String, String> identity = Facts.read(path.resolve(IDENTITY)).orElse(null);
        if (identity == null) {
            var made = new DataDirectory(path, role, lock, new SecureRandom().nextLong(), EngineKind.ROCKSDB);
            made.setEngine(wanted == null ? EngineKind.ROCKSDB : wanted);
            DurableFiles.sync(requireNonNull(path.getParent()));
            return made;
        }
        String owner = identity.get("role");
        if (!role.label().equals(owner)) {
            throw refused(
                    path,
                    "it belongs to a %s, not a %s; run `cinnabar %s` on it or choose another --data"
                            .formatted(owner, role.label(), owner));
        }
        String label = identity.get("engine");
        EngineKind engine = EngineKind.ofLabel(label)
                .orElseThrow(
                        () -> refused(path, "this release has no engine " + label + "; run the release that wrote it"));
        if (wanted != null && wanted != engine) {
            throw refused(
                    path,
                    "its engine is %s, not %s; leave --engine out, or convert it with `cinnabar migrate`"
                            .formatted(label, wanted.label()));
        }
        long nodeId = Facts.read(
                        path.resolve(IDENTITY), facts -> HexFormat.fromHexDigitsToLong(Facts.required(facts, "node")))
                .orElseThrow();
        return new DataDirectory(path, role, lock, nodeId, engine);
    }

    /** Sockets, configuration and logs may live beside the data, but another program's directories may not. */
    private static void requireUnused(Path path) throws IOException {
        try (Stream<Path> children = Files.list(path)) {
            Optional<Path> foreign = children.filter(Files::isDirectory)
                    .filter(child -> !HARMLESS.contains(child.getFileName().toString()))
                    .findFirst();
            if (foreign.isPresent()) {
                throw refused(
                        path,
                        "it is not a node's, and already holds the directory %s; choose an empty --data"
                                .formatted(
                                        Text.quote(foreign.get().getFileName().toString())));
            }
        }
    }

    private static void requireFinished(Path path) {
        if (Files.exists(path.resolve(UNFINISHED)))
            throw refused(path, "a restore into it has not finished; let it finish, or run `cinnabar restore` again");
    }

    private static void requireEmpty(Path path) throws IOException {
        boolean unfinished = Files.exists(path.resolve(UNFINISHED));
        if (!unfinished && isAt(path)) throw refused(path, "it already holds a node's data; choose an empty --data");
        for (String name : names(path)) {
            if (Set.of(LOCK, UNFINISHED, LOST_AND_FOUND).contains(name)) continue;
            if (!unfinished || !UNFINISHED_PARTS.matcher(name).matches())
                throw refused(path, "it already holds " + Text.quote(name) + "; choose an empty --data");
        }
    }

    private static void markUnfinished(Path path) throws IOException {
        requireEmpty(path);
        Files.write(path.resolve(UNFINISHED), new byte[0]);
        removeUnfinishedParts(path);
    }

    private static void removeUnfinishedParts(Path path) throws IOException {
        for (String name : names(path)) {
            if (UNFINISHED_PARTS.matcher(name).matches()) DurableFiles.deleteTree(path.resolve(name));
        }
        DurableFiles.sync(path);
    }

    private static List<String> names(Path directory) throws IOException {
        try (Stream<Path> children = Files.list(directory)) {
            return children.map(child -> child.getFileName().toString())
                    .sorted()
                    .toList();
        }
    }

    private static CinnabarException locked(Path path) {
        return refused(path, "it is locked by a running node; stop that node or choose another --data");
    }

    private static CinnabarException refused(Path path, String why) {
        return new CinnabarException(ErrorCode.CANNOT_START, "cannot use the data directory " + path + ": " + why);
    }
}
