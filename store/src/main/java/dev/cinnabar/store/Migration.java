package dev.cinnabar.store;

import static java.util.Objects.requireNonNull;

import com.dynatrace.hash4j.hashing.HashStream64;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.store.check.Scrub;
import dev.cinnabar.store.engine.Batch;
import dev.cinnabar.store.engine.Engine;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.engine.Table;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.state.Contents;
import dev.cinnabar.store.state.Damage;
import dev.cinnabar.store.state.Generation;
import dev.cinnabar.store.state.Tables;
import dev.cinnabar.store.state.View;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites a stopped replica's state, with its log and history, in another engine. The old state stays in use until the
 * new one has been opened again and checked, so a failure or a kill at any point loses nothing.
 */
public final class Migration {
    /** Hears how many rows a stage has done. */
    public interface Progress {
        void reached(String stage, long rows);
    }

    private static final int BATCH_BYTES = 4 << 20;
    /** In the worst case each byte of a batch is written this often. */
    private static final int DISK_BYTES_PER_BYTE = 4;

    private final DiskSpace disk;
    private final Progress progress;
    private long rows;

    private Migration(DiskSpace disk, Progress progress) {
        this.disk = disk;
        this.progress = progress;
    }

    /** Returns the head of the state; null if the directory has none yet. */
    public static @Nullable Head run(DataDirectory data, EngineKind engine, DiskSpace disk, Progress progress)
            throws IOException {
        var generations = new Generations(data, new RealMachine().engines());
        Generation old = generations.openCurrent();
        if (generations.isBroken()) throw new CinnabarException(ErrorCode.DAMAGED, "its state is too damaged to open");
        if (old == null) {
            data.setEngine(engine);
            return null;
        }
        boolean replaced = false;
        try {
            Head head = new Migration(disk, progress).replace(old, generations, engine);
            replaced = true;
            data.setEngine(engine);
            return head;
        } finally {
            if (replaced) old.discard();
            else old.close();
        }
    }

    private Head replace(Generation old, Generations generations, EngineKind engine) {
        Damage damage = old.damage();
        if (damage != null) throw new CinnabarException(ErrorCode.DAMAGED, damage.what());
        Generation fresh = generations.createEmpty(engine);
        var written = new ArrayList<Long>();
        orDiscard(fresh, () -> Tables.ALL.forEach(table -> written.add(copy(table, old.engine(), fresh.engine()))));
        Generation reopened = generations.reopen(fresh);
        orDiscard(reopened, () -> check(reopened, written));
        try (reopened) {
            generations.makeCurrent(reopened);
            return requireNonNull(reopened.readLedger()).head();
        }
    }

    private static void orDiscard(Generation generation, Runnable work) {
        try {
            work.run();
        } catch (RuntimeException e) {
            generation.discard();
            throw e;
        }
    }

    /** Returns a hash of the table's rows. */
    private long copy(Table table, Engine from, Engine to) {
        var batch = new AtomicReference<>(new Batch());
        long[] bytes = {0};
        long hash = hashOf(table, from, "copied", (key, value) -> {
            requireNonNull(batch.get()).put(table, key, value);
            bytes[0] += key.length + value.length;
            if (bytes[0] < BATCH_BYTES) return;
            write(to, requireNonNull(batch.getAndSet(new Batch())), bytes[0]);
            bytes[0] = 0;
        });
        write(to, requireNonNull(batch.get()), bytes[0]);
        return hash;
    }

    private void write(Engine to, Batch batch, long bytes) {
        String refusal = disk.refusal(DISK_BYTES_PER_BYTE * bytes);
        if (refusal != null) throw new CinnabarException(ErrorCode.NO_SPACE, refusal);
        to.write(batch);
        if (bytes >= BATCH_BYTES) to.syncAndForget();
    }

    /** The rows must be those that were written, and must also be sound: the old ones may not have been. */
    private void check(Generation fresh, List<Long> written) {
        rows = 0;
        List<Long> found = Tables.ALL.stream()
                .map(table -> hashOf(table, fresh.engine(), "compared", (key, value) -> {}))
                .toList();
        if (!found.equals(written))
            throw new CinnabarException(ErrorCode.DAMAGED, "the new state does not read back as it was written");
        try (var view = new View(fresh, requireNonNull(fresh.readLedger()), 0)) {
            var scrub = new Scrub(view, Contents.of(Role.REPLICA));
            while (scrub.step()) progress.reached("checked", scrub.keysChecked());
        }
    }

    private long hashOf(Table table, Engine engine, String stage, BiConsumer<byte[], byte[]> visitor) {
        HashStream64 hash = Hashing.xxh3_64().hashStream();
        engine.scan(table, new byte[0], null, (key, value) -> {
            hash.putByteArray(key).putByteArray(value);
            visitor.accept(key, value);
            if (++rows % 1024 == 0) progress.reached(stage, rows);
            return true;
        });
        return hash.getAsLong();
    }
}
