package dev.cinnabar.root.members;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.admin.Feature;
import dev.cinnabar.core.admin.Lineup;
import dev.cinnabar.root.raft.Member;
import dev.cinnabar.root.raft.Membership;
import dev.cinnabar.store.Threads;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Carries out changes on the leader, one at a time. One that fails with {@code UNAVAILABLE} may be asked for again. */
final class Chair {
    private static final Logger LOG = LoggerFactory.getLogger(Chair.class);

    /** {@code joining} completes if a newcomer has passed the survey, and has begun to catch up. */
    private record UnderWay(Change change, CompletableFuture<Lineup> joining, CompletableFuture<Lineup> result) {}

    private final Member member;
    private final Membership membership;
    private final Survey survey;
    private final Supplier<Set<Feature>> enabled;
    /** May wait for JRaft's lock. */
    private final Executor thread;

    private final Duration catchUpWait;

    private @Nullable UnderWay last;

    /** After {@code catchUpWait}, one who asked for an addition is told that the newcomer is still joining. */
    Chair(Member member, Survey survey, Supplier<Set<Feature>> enabled, Executor thread, Duration catchUpWait) {
        this.member = member;
        this.survey = survey;
        this.enabled = enabled;
        this.thread = thread;
        this.catchUpWait = catchUpWait;
        membership = member.membership();
    }

    synchronized CompletableFuture<Lineup> carryOut(Change change) {
        if (!member.leads()) return failedFuture(askAgain("the leader has changed"));
        UnderWay current = last;
        if (current == null || current.result().isDone()) {
            var joining = new CompletableFuture<Lineup>();
            current = new UnderWay(
                    change,
                    joining,
                    Threads.supply(thread, membership::refresh)
                            .thenCompose(members -> begin(change, members, joining)));
            last = current;
        } else if (!current.change().equals(change)) {
            return failedFuture(new CinnabarException(
                    ErrorCode.CONFLICT,
                    "another change of members is under way; wait for it, or stop the member that is joining"));
        }
        CompletableFuture<Lineup> result = current.result().copy();
        long deadlineNanos = System.nanoTime() + catchUpWait.toNanos();
        current.joining()
                .thenAccept(joining ->
                        result.completeOnTimeout(joining, deadlineNanos - System.nanoTime(), TimeUnit.NANOSECONDS));
        return result;
    }

    private CompletableFuture<Lineup> begin(
            Change change, List<Address.Tcp> members, CompletableFuture<Lineup> joining) {
        Address.Tcp named = change.member();
        return switch (change.action()) {
            case ADD -> add(requireNonNull(named), members, joining);
            case REMOVE -> survey.of(members).thenComposeAsync(muster -> remove(requireNonNull(named), muster), thread);
            case TRANSFER_LEADER -> survey.of(members).thenCompose(muster -> transfer(named, muster));
        };
    }

    private CompletableFuture<Lineup> add(
            Address.Tcp newcomer, List<Address.Tcp> members, CompletableFuture<Lineup> joining) {
        if (members.contains(newcomer)) return completedFuture(lineup(membership.self()));
        return survey.of(Stream.concat(members.stream(), Stream.of(newcomer)).toList())
                .thenComposeAsync(
                        muster -> {
                            List<Address.Tcp> wanted = muster.with(newcomer, enabled.get());
                            joining.complete(new Lineup(membership.self(), members, newcomer));
                            return changeTo(wanted);
                        },
                        thread);
    }

    private CompletableFuture<Lineup> remove(Address.Tcp leaving, Muster muster) {
        List<Address.Tcp> rest = muster.without(leaving);
        if (!leaving.equals(membership.self())) return changeTo(rest);
        return transfer(null, muster)
                .thenCompose(moved -> failedFuture(askAgain("the leader has handed over, so that it can be removed")));
    }

    private CompletableFuture<Lineup> transfer(Address.@Nullable Tcp named, Muster muster) {
        if (membership.self().equals(named)) return completedFuture(lineup(membership.self()));
        if (named != null) muster.requireSuccessor(named);
        Address.Tcp successor = named != null
                ? named
                : muster.successorTo(membership.self())
                        .orElseThrow(() -> new CinnabarException(
                                ErrorCode.CONFLICT, "no other member is fit to lead; see `cinnabar member list`"));
        return member.handTo(successor).thenApply(leads -> {
            if (!leads) throw askAgain(successor + " did not take over in time");
            return lineup(successor);
        });
    }

    private CompletableFuture<Lineup> changeTo(List<Address.Tcp> wanted) {
        return membership.changeTo(wanted).thenApply(trouble -> {
            if (trouble.isPresent()) throw inDoubt(trouble.get());
            LOG.info("the members are now {}", membership.members());
            return lineup(membership.self());
        });
    }

    private Lineup lineup(Address.Tcp leader) {
        return new Lineup(leader, membership.members(), null);
    }

    static CinnabarException askAgain(String why) {
        return new CinnabarException(ErrorCode.UNAVAILABLE, why + ", and the members are as they were; try again");
    }

    static CinnabarException inDoubt(String why) {
        return new CinnabarException(
                ErrorCode.OUTCOME_UNKNOWN,
                "the change was cut short (%s); see `cinnabar member list`, and repeat it if need be".formatted(why));
    }
}
