package dev.cinnabar.replication.counts;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.counts.CountFeed;
import dev.cinnabar.core.counts.CountRow.Span;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.wire.CountMessage;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.store.Machine;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.counts.Period;
import dev.cinnabar.store.counts.Spool;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.memory.MemoryTier;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One node's part in counting reads, and the threads for it: one records, one takes batches from below, and one merges
 * and sends. So neither a slow upstream nor a long merge keeps counts in memory, and none of it holds up the log.
 */
public final class Counting implements AutoCloseable {
    private static final int QUEUE_MAX = 64;
    /** What a stopping node spends on its last counts. Any that are left go up after its next start. */
    private static final Duration PARTING = Duration.ofMillis(500);

    private static final Logger LOG = LoggerFactory.getLogger(Counting.class);

    private final CountSettings settings;
    private final Identity self;
    private final InstantSource clock;
    private final Spool spool;
    private final StopNote stopNote;
    private final SiteName site;
    private final Recorder recorder;
    private final ScheduledExecutorService recording;
    private final ExecutorService taking;
    private final ExecutorService sending;
    private final Chore tidying;
    private final Chore delivering;
    private final AtomicBoolean closed = new AtomicBoolean();
    private volatile @Nullable Courier courier;
    private volatile Supplier<List<Identity>> notCounting = List::of;

    /** Starts recording. {@code directory} need not exist. */
    public Counting(
            CountSettings settings,
            Identity self,
            Machine machine,
            MemoryTier memory,
            Path directory,
            DiskSpace disk,
            MeterRegistry meters) {
        this.settings = settings;
        this.self = self;
        clock = machine;
        recording = machine.timer("counts-record");
        taking = machine.pool("counts-take", 1, QUEUE_MAX);
        sending = machine.pool("counts-send", 1, QUEUE_MAX);
        site = new SiteName(self.site().isEmpty() ? settings.site() : self.site(), directory.resolve("site"));
        spool = new Spool(directory, settings.spoolBytes(), disk, clock, lost -> span(Span.Kind.LOST, lost));
        stopNote = new StopNote(directory);
        tidying = new Chore("merge the counts of reads", spool::tidy);
        delivering = new Chore("send the counts of reads", this::deliver);
        recorder = new Recorder(
                memory,
                spool,
                settings.enabled(),
                this::span,
                site::get,
                machine,
                stopNote.take().orElse(null),
                tidying::ask);
        memory.tally().onFilling(() -> record(recorder::spill, 0));
        Gauge.builder("cinnabar.counts.spool.bytes", spool::bytes)
                .description("Counts of reads that wait on this node's disk")
                .register(meters);
        FunctionCounter.builder("cinnabar.counts.losses", this, own -> own.spool.losses() + own.recorder.losses())
                .description("Times that this node gave counts of reads up, each a gap in reports")
                .register(meters);
        // At once, so that even a node that crashes soon has left word that it ran.
        record(this::round, 0);
    }

    /** Has the counts sent up. {@code path} gives the ids of the nodes above this one, nearest first. */
    public void sendTo(Supplier<List<Upstream>> connected, Supplier<List<Long>> path) {
        courier = new Courier(spool, connected, path);
    }

    /** Has these nodes below, whose release sends no counts, reported as gaps. */
    public void reportAsNotCounting(Supplier<List<Identity>> peers) {
        notCounting = peers;
    }

    /** Has the time in which this root is a mirror reported as a gap. */
    public void reportAsMirror(BooleanSupplier isMirror) {
        recorder.reportAsMirror(isMirror);
    }

    /** For a node that sends its counts nowhere. */
    public CountFeed feed() {
        return new SpoolFeed(spool, sending);
    }

    /** Why counts are not going up, or null. */
    public @Nullable String trouble() {
        Courier own = courier;
        return own == null ? null : own.trouble();
    }

    /** Answers a node below. Never blocks. */
    public CompletableFuture<Message> answer(CountMessage request) {
        return Threads.supply(taking, () -> {
            if (!(request instanceof CountMessage.Offer offer)) {
                spool.requireRoom();
                return new CountMessage.Ready(spool.id());
            }
            if (offer.spool() != spool.id())
                throw new CinnabarException(ErrorCode.GONE, "it has lost its record of the counts that it took");
            spool.take(CountBatch.decode(offer.batch()));
            tidying.ask();
            return new Message.Done();
        });
    }

    /** Call it once clients can read no more, and while the upstreams are still connected. */
    @Override
    public void close() {
        if (closed.getAndSet(true)) return;
        recorder.hurry();
        Threads.stop(taking);
        Long stoppedMillis = Threads.stop(recording) ? recorder.recordStop() : null;
        if (stoppedMillis != null) stopNote.leave(stoppedMillis);
        Courier own = courier;
        if (own != null) own.hurry(PARTING);
        // More would have to be merged first, for longer than a stop should take.
        if (spool.bytes() <= CountBatch.BYTES_MAX) delivering.ask();
        Threads.stop(sending);
    }

    private void scheduleRound() {
        long untilMidnight = Recorder.DAY_MILLIS - clock.millis() % Recorder.DAY_MILLIS;
        record(this::round, Math.min(settings.interval().toMillis(), untilMidnight));
    }

    private void round() {
        try {
            Courier own = courier;
            Upstream followed = own == null ? null : own.followed();
            if (followed != null) site.heard(followed.identity().site());
            recorder.recordIfDue(notCounting.get());
            delivering.ask();
        } finally {
            scheduleRound();
        }
    }

    private void deliver() {
        Courier own = courier;
        if (own != null) own.deliver();
    }

    private void record(Runnable step, long delayMillis) {
        Runnable guarded = () -> {
            try {
                step.run();
            } catch (RuntimeException e) {
                LOG.error("cannot record the counts of reads", e);
            }
        };
        try {
            recording.schedule(guarded, delayMillis, TimeUnit.MILLISECONDS);
        } catch (RejectedExecutionException stopping) {
            // The last round takes all that is left.
        }
    }

    private Span span(Span.Kind kind, Period period) {
        return new Span(
                self.nodeId(),
                self.name(),
                site.get(),
                spool.sinceMillis(),
                kind,
                period.fromMillis(),
                period.toMillis());
    }

    /** Work for the sending thread that is queued at most once, however often it is asked for. */
    private final class Chore {
        private final String what;
        private final Runnable work;
        private final AtomicBoolean queued = new AtomicBoolean();
        private String lastFailure = "";

        Chore(String what, Runnable work) {
            this.what = what;
            this.work = work;
        }

        void ask() {
            if (queued.getAndSet(true)) return;
            try {
                sending.execute(this::run);
            } catch (RejectedExecutionException busy) {
                queued.set(false);
            }
        }

        private void run() {
            queued.set(false);
            try {
                work.run();
                lastFailure = "";
            } catch (RuntimeException e) {
                String failure =
                        e instanceof CinnabarException known ? known.code().name() : e.toString();
                if (!failure.equals(lastFailure))
                    LOG.warn(
                            "cannot {}: {}",
                            what,
                            CinnabarException.describe(e),
                            e instanceof CinnabarException ? null : e);
                lastFailure = failure;
            }
        }
    }
}
