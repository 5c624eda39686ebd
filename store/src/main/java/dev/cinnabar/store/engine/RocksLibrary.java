package dev.cinnabar.store.engine;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.rocksdb.NativeLibraryLoader;
import org.rocksdb.RocksDB;

/** Loads RocksDB's native library. */
public final class RocksLibrary {
    private static boolean loaded;

    private RocksLibrary() {}

    /**
     * Left to itself RocksDB unpacks the library into the temporary directory and removes it at a clean
     * exit, so a crash loop fills that disk. Here the file is removed as soon as it is mapped.
     */
    public static synchronized void load() {
        if (loaded) return;
        try {
            Path scratch = Files.createTempDirectory("cinnabar-rocksdb");
            try {
                NativeLibraryLoader.getInstance().loadLibrary(scratch.toString());
                RocksDB.loadLibrary();
            } finally {
                try (Stream<Path> files = Files.list(scratch)) {
                    for (Path file : files.toList()) Files.delete(file);
                }
                Files.delete(scratch);
            }
        } catch (IOException | UnsatisfiedLinkError | RuntimeException e) {
            throw new CinnabarException(
                    ErrorCode.CANNOT_START,
                    "cannot load RocksDB (" + e.getMessage()
                            + "); it needs Linux on x86-64, and -Djava.io.tmpdir set to a directory that allows execution",
                    e);
        }
        loaded = true;
    }
}
