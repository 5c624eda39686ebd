package dev.cinnabar.store.engine;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The engines that a state can be kept in. */
public enum EngineKind {
    ROCKSDB,
    LMDB;

    /** As flags and files spell it. */
    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    public static Optional<EngineKind> ofLabel(@Nullable String label) {
        return Arrays.stream(values())
                .filter(kind -> kind.label().equals(label))
                .findAny();
    }

    /** Whether the file by which either engine is opened is there. One that merely cannot be looked at counts as there. */
    public static boolean hasFilesIn(Path directory) {
        return !Files.notExists(directory.resolve(LmdbEngine.DATA_FILE))
                || !Files.notExists(directory.resolve("CURRENT"));
    }

    /** That of the files in a directory. */
    public static EngineKind foundIn(Path directory) {
        return Files.exists(directory.resolve(LmdbEngine.DATA_FILE)) ? LMDB : ROCKSDB;
    }

    /**
     * Opens the engine in {@code directory}, or makes an empty one there if {@code create} is set.
     *
     * @param onDamage hears of each failure that is {@code DAMAGED}, before it is thrown
     */
    public Engine open(
            Path directory, List<Table> tables, long memoryBytes, boolean create, Consumer<String> onDamage) {
        var failures = new Failures(directory, onDamage);
        if (this == LMDB) {
            NativeLibraries.loadLmdb();
            return new LmdbEngine(directory, tables, create, failures);
        }
        NativeLibraries.loadRocksDb();
        return new RocksEngine(directory, tables, memoryBytes, create, failures);
    }
}
