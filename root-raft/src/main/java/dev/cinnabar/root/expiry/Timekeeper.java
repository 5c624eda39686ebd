package dev.cinnabar.root.expiry;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.root.raft.Leader;
import dev.cinnabar.root.raft.Member;
import dev.cinnabar.root.state.Command;
import dev.cinnabar.root.state.Moment;
import dev.cinnabar.root.state.Timetable;
import dev.cinnabar.root.transport.Kind;
import dev.cinnabar.root.transport.Packet;
import dev.cinnabar.store.Threads;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** On the leader, proposes what is due. On a follower, keeps the steady clock in step with the leader's. */
public final class Timekeeper {
    //   CLOCK        nothing
    //   CLOCK_REPLY  the steady clock's milliseconds var; or nothing, from a member that does not lead
    private static final Duration PERIOD = Duration.ofMillis(100);

    private static final long SYNC_PERIOD_NANOS = TimeUnit.SECONDS.toNanos(1);

    /** A later reply would set the clock back by too much. */
    private static final Duration SYNC_TIMEOUT = Duration.ofMillis(500);

    /** A smaller difference between the two clocks is drift, which the next batch records anyway. */
    private static final long JUMP_MILLIS = 1000;

    private static final Logger LOG = LoggerFactory.getLogger(Timekeeper.class);

    private final Member member;
    private final SteadyClock clock;
    private final Timetable timetable;
    private final Function<Command, CompletableFuture<WriteResult>> raft;
    private final ScheduledExecutorService thread = Threads.timer("expiry");

    // These are confined to that thread.
    private CompletableFuture<?> proposed = completedFuture(null);
    private long nextSyncNanos = System.nanoTime();
    private long reportedSkewMillis;

    public Timekeeper(
            Member member,
            SteadyClock clock,
            Timetable timetable,
            Function<Command, CompletableFuture<WriteResult>> raft) {
        this.member = member;
        this.timetable = timetable;
        this.raft = raft;
        this.clock = clock;
        member.answer(Kind.CLOCK, call -> completedFuture(tellTime()));
    }

    public void start() {
        Threads.every(thread, PERIOD, "expire keys", this::tick);
    }

    /** Returns false if the thread may still be using the store. */
    public boolean stop() {
        return Threads.stop(thread);
    }

    private void tick() {
        Leader leader = member.leader();
        if (leader == null) return;
        if (leader.isSelf()) proposeWhatIsDue();
        else if (System.nanoTime() - nextSyncNanos >= 0) askTime(leader);
    }

    private void proposeWhatIsDue() {
        if (!proposed.isDone()) return;
        Moment now = clock.now();
        Command.Expire due = timetable.due(now.steadyMillis());
        // Any batch records the jump, which a restart would otherwise take for time spent down.
        if (due == null && hasJumped(now)) due = new Command.Expire(List.of(), List.of());
        if (due == null) return;
        CompletableFuture<WriteResult> result = raft.apply(due);
        proposed = result;
        // A failure is tried again at the next tick. After a success more may be due already.
        if (due.isFull()) result.thenRunAsync(this::tick, thread);
    }

    private boolean hasJumped(Moment now) {
        long jumpMillis = now.skewMillis() - timetable.mark().skewMillis();
        if (Math.abs(jumpMillis) < JUMP_MILLIS) return false;
        if (Math.abs(now.skewMillis() - reportedSkewMillis) >= JUMP_MILLIS) {
            LOG.warn(
                    "the leader's wall clock has moved by {} s; keys still expire after the time that they were given",
                    jumpMillis / 1000);
        }
        reportedSkewMillis = now.skewMillis();
        return true;
    }

    private void askTime(Leader leader) {
        long askedNanos = System.nanoTime();
        nextSyncNanos = askedNanos + SYNC_PERIOD_NANOS;
        member.call(leader.address(), new Packet(Kind.CLOCK, new byte[0]), SYNC_TIMEOUT)
                .thenAccept(answer -> {
                    boolean timely =
                            System.nanoTime() - askedNanos < SYNC_TIMEOUT.toNanos() && leader.equals(member.leader());
                    if (timely) answer.number(Kind.CLOCK_REPLY).ifPresent(clock::setTo);
                });
    }

    private Packet tellTime() {
        var out = new ByteWriter();
        if (member.leads()) out.varLong(clock.now().steadyMillis());
        return new Packet(Kind.CLOCK_REPLY, out.toBytes());
    }
}
