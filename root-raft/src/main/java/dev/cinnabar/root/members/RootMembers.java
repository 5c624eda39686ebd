package dev.cinnabar.root.members;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.admin.Feature;
import dev.cinnabar.core.admin.Features;
import dev.cinnabar.core.admin.Lineup;
import dev.cinnabar.core.admin.MemberStatus;
import dev.cinnabar.core.admin.Members;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.root.raft.Leader;
import dev.cinnabar.root.raft.Member;
import dev.cinnabar.root.state.Command;
import dev.cinnabar.root.transport.Answer;
import dev.cinnabar.root.transport.Kind;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A member's answers about its group. It takes every change to the leader. */
public final class RootMembers implements Members {
    private static final Duration PERIOD = Duration.ofMillis(250);
    /** Shorter than a client's patience. */
    private static final Duration CATCH_UP_WAIT = Duration.ofSeconds(3);

    private static final long RETRY_MILLIS = 50;
    private static final Duration CALL_TIMEOUT = Duration.ofSeconds(10);
    private static final Logger LOG = LoggerFactory.getLogger(RootMembers.class);

    private final Member member;
    private final ScheduledExecutorService timer;
    private final Supplier<Set<Feature>> enabled;
    private final Survey survey;
    private final Chair chair;

    /** Before the member starts. {@code ready} must not block. */
    public RootMembers(
            NodeContext context,
            Member member,
            Store store,
            BooleanSupplier ready,
            Supplier<Set<Feature>> enabled,
            ScheduledExecutorService timer) {
        this.enabled = enabled;
        this.member = member;
        this.timer = timer;
        survey = new Survey(member, () -> {
            Head head = store.head();
            return new Report(
                    context.name(),
                    head == null ? 0 : head.index(),
                    member.leads(),
                    ready.getAsBoolean(),
                    member.membership().isNewcomer(),
                    Optional.ofNullable(member.room().shortage()),
                    context.replication().protocolMax());
        });
        chair = new Chair(member, survey, enabled, timer, CATCH_UP_WAIT);
        member.answer(
                Kind.CHANGE,
                call -> chair.carryOut(Change.decode(call))
                        .thenApply(Change::reply)
                        .exceptionally(Change::reply));
    }

    /** After the member has started. */
    public void start() {
        Threads.every(timer, PERIOD, "note the members", member.membership()::refresh);
        Threads.every(timer, PERIOD, "watch the members' disks", new Lookout(member, survey)::look);
    }

    public Colleagues colleagues() {
        return new Colleagues(member, survey);
    }

    public Features features(Function<Command, CompletableFuture<WriteResult>> raft) {
        return new RootFeatures(this::muster, enabled, raft);
    }

    /** If this member leads, lets another take over. Waits some seconds at most. */
    public void resign() {
        if (!member.leads() || member.membership().isAlone()) return;
        Optional<Address.Tcp> successor =
                survey.ofMembers().join().successorTo(member.membership().self());
        if (successor.isPresent() && member.handTo(successor.get()).join())
            LOG.info("handed the lead to {}", successor.get());
        else LOG.warn("no other member has taken over");
    }

    @Override
    public CompletableFuture<List<MemberStatus>> list() {
        return muster().thenApply(muster ->
                muster.members().stream().map(muster::statusOf).toList());
    }

    @Override
    public CompletableFuture<Lineup> add(Address.Tcp newcomer) {
        return ask(new Change(Change.Action.ADD, newcomer), System.nanoTime());
    }

    @Override
    public CompletableFuture<Lineup> remove(Address.Tcp leaving) {
        return ask(new Change(Change.Action.REMOVE, leaving), System.nanoTime());
    }

    @Override
    public CompletableFuture<Lineup> transferLeader(Address.@Nullable Tcp successor) {
        return ask(new Change(Change.Action.TRANSFER_LEADER, successor), System.nanoTime());
    }

    private CompletableFuture<Muster> muster() {
        return Threads.supply(timer, survey::ofMembers).thenCompose(muster -> muster);
    }

    private CompletableFuture<Lineup> ask(Change change, long sinceNanos) {
        return askOnce(change).exceptionallyCompose(failure -> {
            boolean passing = CinnabarException.hasCode(failure, ErrorCode.UNAVAILABLE);
            if (!passing || System.nanoTime() - sinceNanos >= Leader.WAIT.toNanos()) return failedFuture(failure);
            Executor later = CompletableFuture.delayedExecutor(RETRY_MILLIS, TimeUnit.MILLISECONDS, timer);
            return completedFuture(change).thenComposeAsync(same -> ask(same, sinceNanos), later);
        });
    }

    private CompletableFuture<Lineup> askOnce(Change change) {
        Leader leader = member.leader();
        if (leader == null) return failedFuture(Chair.askAgain("this member knows of no leader"));
        if (leader.isSelf()) return chair.carryOut(change);
        return member.call(leader.address(), change.encode(), CALL_TIMEOUT).thenApply(answer -> {
            if (answer instanceof Answer.Lost lost) throw Chair.inDoubt(lost.why());
            return Change.result(answer.require(Kind.CHANGE_REPLY));
        });
    }
}
