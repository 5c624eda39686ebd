package dev.cinnabar.root.raft;

import static java.util.Objects.requireNonNull;

import com.alipay.sofa.jraft.Closure;
import com.alipay.sofa.jraft.Status;
import com.alipay.sofa.jraft.entity.RaftOutter.SnapshotMeta;
import com.alipay.sofa.jraft.error.RaftError;
import com.alipay.sofa.jraft.storage.snapshot.SnapshotReader;
import com.alipay.sofa.jraft.storage.snapshot.SnapshotWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.root.state.Applier;
import dev.cinnabar.root.state.Position;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Raft snapshots, which are checkpoints of the store.
 *
 * <p>Writes go on while one is taken, so it may hold more than the entries that it stands for. That is
 * safe: it also holds its own applied position, and whoever installs it skips up to there.
 */
final class Snapshots {
    /** The directory in a snapshot that holds the checkpoint; its name is the snapshot's format. */
    static final String CHECKPOINT = "store-1";

    private static final Logger LOG = LoggerFactory.getLogger(Snapshots.class);

    private final Store store;
    private final Applier applier;
    private final SnapshotPolicy policy;
    private final Room room;
    private final Executor workers;
    private final Counter saved;
    private final Counter installed;
    private final AtomicLong entriesSince = new AtomicLong();
    private final AtomicLong bytesSince = new AtomicLong();

    Snapshots(Store store, Applier applier, SnapshotPolicy policy, Room room, Executor workers, MeterRegistry meters) {
        this.room = room;
        this.store = store;
        this.applier = applier;
        this.policy = policy;
        this.workers = workers;
        saved = counter("saved", meters);
        installed = counter("installed", meters);
    }

    void logGrew(int entryBytes) {
        entriesSince.incrementAndGet();
        bytesSince.addAndGet(entryBytes);
    }

    boolean isDue() {
        return (entriesSince.get() >= policy.entries() || bytesSince.get() >= policy.bytes()) && room.holds(0);
    }

    /** On the state machine's thread. A checkpoint that fails costs nothing but the log's truncation. */
    void save(SnapshotWriter writer, Closure done) {
        if (!room.holds(0) || !applier.settle(positionOf(writer.getCurrentMeta()))) {
            done.run(new Status(RaftError.EBUSY, "the disk is full, or an entry is not yet whole"));
            return;
        }
        restartCount();
        Threads.supply(workers, () -> checkpoint(writer)).whenComplete((status, failure) -> {
            if (failure != null) LOG.error("cannot take a Raft snapshot: {}", CinnabarException.describe(failure));
            done.run(failure == null ? status : new Status(RaftError.EAGAIN, "the checkpoint failed"));
        });
    }

    /** On the state machine's thread: at every start, and when the leader has sent one. */
    void load(SnapshotReader reader) throws IOException {
        Path checkpoint = Path.of(reader.getPath(), CHECKPOINT);
        if (!Files.isDirectory(checkpoint)) {
            throw new CinnabarException(
                    ErrorCode.DAMAGED,
                    checkpoint
                            + " is missing; run the release that wrote the snapshot, or give the member an empty data directory");
        }
        restartCount();
        Position position = positionOf(reader.load());
        if (!applier.restore(position, checkpoint)) return;
        installed.increment();
        LOG.info(
                "installed a Raft snapshot, and is at index {}",
                requireNonNull(store.head()).index());
    }

    private Status checkpoint(SnapshotWriter writer) {
        checkpoint(store, writer);
        saved.increment();
        return Status.OK();
    }

    static void checkpoint(Store store, SnapshotWriter writer) {
        Path checkpoint = Path.of(writer.getPath(), CHECKPOINT);
        store.sync();
        store.checkpoint(checkpoint);
        try (Stream<Path> files = Files.list(checkpoint)) {
            files.forEach(file -> writer.addFile(CHECKPOINT + "/" + file.getFileName()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void restartCount() {
        entriesSince.set(0);
        bytesSince.set(0);
    }

    private static Position positionOf(SnapshotMeta meta) {
        return new Position(meta.getLastIncludedIndex(), meta.getLastIncludedTerm());
    }

    private static Counter counter(String event, MeterRegistry meters) {
        return Counter.builder("cinnabar.raft.snapshots")
                .description("Raft snapshots that this member has saved or installed")
                .tag("event", event)
                .register(meters);
    }
}
