package dev.cinnabar.store.state;

import dev.cinnabar.store.engine.Engine;
import dev.cinnabar.store.engine.RocksEngine;
import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One engine holding one whole state. It stays open until its owner and all its views have closed it. */
public final class Generation implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Generation.class);

    private final Path directory;
    private final Engine engine;
    private final AtomicInteger users = new AtomicInteger(1);
    private volatile boolean discarded;

    private Generation(Path directory, Engine engine) {
        this.directory = directory;
        this.engine = engine;
    }

    public static Generation open(Path directory, long memoryBytes, boolean create) {
        return new Generation(directory, RocksEngine.open(directory, Tables.ALL, memoryBytes, create));
    }

    public Path directory() {
        return directory;
    }

    public Engine engine() {
        return engine;
    }

    /** Null if nothing was written yet. */
    public @Nullable Ledger readLedger() {
        byte[] row = engine.get(Tables.META, Tables.LEDGER_KEY);
        return row == null ? null : Ledger.decode(row);
    }

    /** Like {@link #close}, and the last user then removes its files. */
    public void discard() {
        discarded = true;
        close();
    }

    void retain() {
        users.incrementAndGet();
    }

    @Override
    public void close() {
        if (users.decrementAndGet() > 0) return;
        engine.close();
        try {
            if (discarded) DurableFiles.deleteTree(directory);
        } catch (IOException e) {
            LOG.warn("cannot remove {} ({}); the next start tries again", directory, e.toString());
        }
    }
}
