package dev.cinnabar.root;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.admin.Feature;
import dev.cinnabar.core.admin.Features;
import dev.cinnabar.core.admin.Producers;
import dev.cinnabar.core.admin.Quota;
import dev.cinnabar.core.write.Upload;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.core.write.Writes;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.root.expiry.SteadyClock;
import dev.cinnabar.root.expiry.Timekeeper;
import dev.cinnabar.root.members.Founding;
import dev.cinnabar.root.producer.Account;
import dev.cinnabar.root.quota.Permits;
import dev.cinnabar.root.quota.Throttle;
import dev.cinnabar.root.raft.Leader;
import dev.cinnabar.root.raft.Member;
import dev.cinnabar.root.state.Applier;
import dev.cinnabar.root.state.Command;
import dev.cinnabar.root.state.MirrorState;
import dev.cinnabar.root.state.Moment;
import dev.cinnabar.root.state.Outcome;
import dev.cinnabar.root.upload.Uploads;
import dev.cinnabar.root.usage.Bookkeeper;
import dev.cinnabar.root.write.Batcher;
import dev.cinnabar.root.write.Refusals;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** All that a member does with a write before Raft orders it, and after. */
final class WritePath implements Writes {
    private static final Duration OVERDUE_PERIOD = Duration.ofMillis(250);
    private static final Duration SWEEP_PERIOD = Duration.ofSeconds(30);

    /** How long a member tries to catch up before it looks for a receipt. One with a full disk may never. */
    private static final Duration RECEIPT_WAIT = Duration.ofMillis(500);

    /** The parts that need the member, which in turn needs the applier. */
    private record Joined(
            Member member, RootOrigin origin, Throttle throttle, Timekeeper timekeeper, Founding founding) {}

    private final Store store;
    private final ScheduledExecutorService timer;
    private final MeterRegistry meters;
    private final boolean blank;
    private final Batcher batcher;
    private final Applier applier;
    private final SteadyClock clock;
    private final Bookkeeper usage;
    private final Producers producers;
    private final Uploads uploads;
    private final ExecutorService receipts = Threads.pool("receipts", 1, 4096);
    private volatile @Nullable Joined joined;

    WritePath(NodeContext context, Store store, Duration batchWindow, ScheduledExecutorService timer) {
        this.store = store;
        this.timer = timer;
        meters = context.meters();
        batcher = new Batcher(batchWindow, (leader, batch) -> joined().member().propose(leader, batch), timer, meters);
        applier = new Applier(store, batcher::applied);
        blank = applier.position().index() == 0;
        clock = new SteadyClock(System::currentTimeMillis, System::nanoTime, applier.timetable()::mark);
        usage = new Bookkeeper(
                store, context.disk(), applier.tallies(), () -> applier.roster().producers(), meters);
        uploads = new Uploads(store, new UploadsRoot(), meters);
        producers = new RootProducers(applier::roster, this::submit, this::catchUp, usage);
    }

    Applier applier() {
        return applier;
    }

    /** The time that a leader gives a batch. */
    Moment now() {
        return clock.now();
    }

    Producers producers() {
        return producers;
    }

    /** Before the member starts. */
    void start(Member member, RootOrigin origin, Features features) {
        var throttle = new Throttle(new Permits(member, applier::roster), timer, meters);
        var timekeeper = new Timekeeper(member, clock, applier.timetable(), batcher::submit);
        var founding = new Founding(blank, features, applier::features, this::catchUp, timer);
        joined = new Joined(member, origin, throttle, timekeeper, founding);
        Threads.every(timer, OVERDUE_PERIOD, "answer overdue writes", batcher::expire);
        Threads.every(timer, SWEEP_PERIOD, "drop lost uploads", () -> {
            if (member.leads()) uploads.sweep(clock.now().steadyMillis());
        });
        timekeeper.start();
        usage.start();
    }

    void leaderChanged(@Nullable Leader leader) {
        batcher.leaderChanged(leader);
        joined().founding().leaderChanged(leader);
    }

    /** As {@link Founding#require}. */
    CompletableFuture<Void> require(Feature feature, String what) {
        return joined().founding().require(feature, what);
    }

    @Override
    public CompletableFuture<WriteResult> write(WriteRequest request) {
        Outcome.Refused mirrored = MirrorState.refusal(applier.mirror());
        if (mirrored != null) return failedFuture(new CinnabarException(mirrored.code(), mirrored.reason()));
        if (request.move() == null) return accept(request);
        return require(Feature.BRIDGES, "a bridge's position").thenCompose(enabled -> accept(request));
    }

    private CompletableFuture<WriteResult> accept(WriteRequest request) {
        if (Uploads.isLarge(request)) return uploads.write(request);
        CompletableFuture<WriteResult> result = submitInTurn(request);
        return request.idempotencyKey().isEmpty()
                ? result
                : result.exceptionallyCompose(failure -> unlessRepeated(request, failure));
    }

    @Override
    public Optional<Upload> upload(WriteRequest withoutValue) {
        return Optional.of(uploads.begin(withoutValue));
    }

    private CompletableFuture<WriteResult> submitInTurn(WriteRequest request) {
        var command = new Command.Write(request);
        if (!hasQuota(request)) return submit(command);
        return joined().throttle().awaitTurn(request, request.bytes()).thenCompose(turn -> submit(command));
    }

    private boolean hasQuota(WriteRequest request) {
        Account account = applier.roster().named(request.author().name());
        return account != null && !account.producer().quota().equals(Quota.NONE);
    }

    /** Takes no more writes, and answers those that it has. Returns false if some thread may still use the store. */
    boolean close() {
        Joined parts = joined;
        if (parts != null) parts.throttle().close();
        boolean quiet = parts == null || parts.timekeeper().stop();
        batcher.close();
        quiet &= uploads.stop();
        quiet &= Threads.stop(receipts);
        quiet &= usage.stop();
        return quiet;
    }

    /** The answer that the request has had before, if it is a repeat that the failure spares; or else the failure. */
    private CompletableFuture<WriteResult> unlessRepeated(WriteRequest request, Throwable failure) {
        if (!Refusals.sparesRepeats(request, failure)) return failedFuture(failure);
        return catchUp()
                .exceptionally(behind -> 0L)
                .completeOnTimeout(0L, RECEIPT_WAIT.toNanos(), TimeUnit.NANOSECONDS)
                .thenCompose(index -> Threads.supply(receipts, () -> applier.earlierOutcome(request)))
                .exceptionally(unread -> Optional.empty())
                .thenCompose(earlier -> earlier.isEmpty()
                        ? failedFuture(failure)
                        : completedFuture(earlier.get().resultOrThrow()));
    }

    /** A write can be read at once on the member that took it, so it waits until that member serves reads. */
    CompletableFuture<WriteResult> submit(Command command) {
        String exclusion = joined().member().membership().exclusion();
        if (exclusion != null)
            return failedFuture(new CinnabarException(ErrorCode.UNAVAILABLE, "nothing was written: " + exclusion));
        String shortage = joined().member().room().shortageFor(command);
        if (shortage != null)
            return failedFuture(new CinnabarException(ErrorCode.NO_SPACE, "nothing was written, because " + shortage));
        return store.isWithheld() ? catchUp().thenCompose(index -> batcher.submit(command)) : batcher.submit(command);
    }

    private CompletableFuture<Long> catchUp() {
        return joined().origin().committedIndex(0);
    }

    private Joined joined() {
        return requireNonNull(joined);
    }

    private final class UploadsRoot implements Uploads.Root {
        @Override
        public CompletableFuture<Void> admit(WriteRequest request, long bytes) {
            return require(Feature.LARGE_VALUES, "a value of more than 1 MiB")
                    .thenCompose(enabled ->
                            hasQuota(request) ? joined().throttle().awaitTurn(request, bytes) : completedFuture(null));
        }

        @Override
        public void charge(WriteRequest request, long bytes) {
            if (hasQuota(request)) joined().throttle().charge(request, bytes);
        }

        @Override
        public CompletableFuture<WriteResult> submit(Command command) {
            return WritePath.this.submit(command);
        }

        @Override
        public CompletableFuture<WriteResult> unlessRepeated(WriteRequest request, Throwable failure) {
            return WritePath.this.unlessRepeated(request, failure);
        }
    }
}
