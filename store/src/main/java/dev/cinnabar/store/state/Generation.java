package dev.cinnabar.store.state;

import dev.cinnabar.store.engine.Engine;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.engine.Engines;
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

    private volatile @Nullable Damage damage;

    private Generation(Engines engines, Path directory, EngineKind kind, long memoryBytes, boolean create) {
        this.directory = directory;
        damage = Damage.recordedIn(directory);
        engine = engines.open(
                kind, directory, Tables.ALL, memoryBytes, create, what -> condemn(new Damage(what, false)));
    }

    public static Generation create(Engines engines, Path directory, EngineKind kind, long memoryBytes) {
        return new Generation(engines, directory, kind, memoryBytes, true);
    }

    public static Generation open(Engines engines, Path directory, long memoryBytes) {
        return new Generation(engines, directory, EngineKind.foundIn(directory), memoryBytes, false);
    }

    /** Whether damage has ever been found in the generation at this place. */
    public static boolean isCondemned(Path directory) {
        return Damage.recordedIn(directory) != null;
    }

    /** Null while none has been found. */
    public @Nullable Damage damage() {
        return damage;
    }

    /** Notes the first damage that is found, and any that is silent. */
    public synchronized void condemn(Damage found) {
        Damage known = damage;
        if (known != null && (known.silent() || !found.silent())) return;
        damage = found;
        LOG.error("{}", found.what());
        try {
            found.recordIn(directory);
        } catch (IOException e) {
            LOG.warn("cannot note the damage in {}: {}", directory, e.toString());
        }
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
