package dev.cinnabar.store.engine;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Stream;
import org.lmdbjava.Meta;
import org.rocksdb.NativeLibraryLoader;
import org.rocksdb.RocksDB;

/**
 * Loads the engines' native code. Left to themselves they unpack it into the temporary directory and remove it at a
 * clean exit, so a crash loop fills that disk. Here each file is removed as soon as it is mapped.
 */
public final class NativeLibraries {
    private interface Loader {
        void unpackInto(Path scratch) throws IOException;
    }

    private static final Set<String> LOADED = new HashSet<>();

    private NativeLibraries() {}

    public static void loadRocksDb() {
        load("RocksDB", scratch -> {
            NativeLibraryLoader.getInstance().loadLibrary(scratch.toString());
            RocksDB.loadLibrary();
        });
    }

    static void loadLmdb() {
        load("LMDB", scratch -> {
            System.setProperty("lmdbjava.extract.dir", scratch.toString());
            Meta.version();
        });
    }

    private static synchronized void load(String name, Loader loader) {
        if (LOADED.contains(name)) return;
        try {
            Path scratch = Files.createTempDirectory("cinnabar-native");
            try {
                loader.unpackInto(scratch);
            } finally {
                try (Stream<Path> files = Files.list(scratch)) {
                    for (Path file : files.toList()) Files.delete(file);
                }
                Files.delete(scratch);
            }
        } catch (IOException | LinkageError | RuntimeException e) {
            throw new CinnabarException(
                    ErrorCode.CANNOT_START,
                    "cannot load %s (%s); it needs Linux on x86-64, and -Djava.io.tmpdir set to a directory that allows execution"
                            .formatted(name, e.getMessage()),
                    e);
        }
        LOADED.add(name);
    }
}
