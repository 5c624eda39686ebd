package dev.cinnabar.proxy.cache;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.store.engine.Engine;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.engine.Engines;
import dev.cinnabar.store.engine.Table;
import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The engine under a cache, which can be thrown away while in use: everything in it can be fetched again. */
final class CacheFiles implements AutoCloseable {
    private static final long ENGINE_MEMORY_BYTES = 32 << 20;

    private final Engines engines;
    private final Path directory;
    private final List<Table> tables;
    private final ReadWriteLock inUse = new ReentrantReadWriteLock();

    /** Null until it is opened, and after a failed attempt to replace it. */
    private volatile @Nullable Engine engine;

    CacheFiles(Engines engines, Path directory, List<Table> tables) {
        this.engines = engines;
        this.directory = directory;
        this.tables = tables;
    }

    void open() {
        engine = engines.open(EngineKind.ROCKSDB, directory, tables, ENGINE_MEMORY_BYTES, true, thrownToo -> {});
    }

    <T> T get(Function<Engine, T> work) {
        inUse.readLock().lock();
        try {
            Engine open = engine;
            if (open == null)
                throw new CinnabarException(ErrorCode.DAMAGED, "the cache in " + directory + " is not open");
            return work.apply(open);
        } finally {
            inUse.readLock().unlock();
        }
    }

    void run(Consumer<Engine> work) {
        get(open -> {
            work.accept(open);
            return open;
        });
    }

    void replaceWithEmpty() {
        close();
        try {
            DurableFiles.deleteTree(directory);
        } catch (IOException e) {
            throw new CinnabarException(
                    ErrorCode.CANNOT_START, "cannot remove the damaged cache " + directory + "; remove it by hand", e);
        }
        open();
    }

    void stopCompacting() {
        inUse.readLock().lock();
        try {
            Engine open = engine;
            if (open != null) open.stopCompacting();
        } finally {
            inUse.readLock().unlock();
        }
    }

    @Override
    public void close() {
        stopCompacting();
        inUse.writeLock().lock();
        try {
            Engine open = engine;
            engine = null;
            if (open != null) open.close();
        } finally {
            inUse.writeLock().unlock();
        }
    }
}
