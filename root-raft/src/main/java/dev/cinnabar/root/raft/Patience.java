package dev.cinnabar.root.raft;

import com.alipay.sofa.jraft.Node;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * How long a member waits for a leader before it stands for election.
 *
 * <p>A silent leader may only be busy, so it is given long. One whose connection has closed has
 * probably died, and a member that has just started may have none: then the wait is short for a
 * moment. A wrong guess does no harm, because members that still hear a leader refuse the pre-vote.
 * All see a connection close at once, so they stand in turn: a split vote would cost a whole long wait.
 */
final class Patience {
    static final int ELECTION_MILLIS = 1500;
    /** How long others may take to answer. Giving up on them sooner brings no new leader sooner. */
    static final int ANSWER_MILLIS = 5000;
    /** Added at random to every wait, and also the length of a turn. */
    static final int JITTER_MILLIS = 250;

    private static final int HURRIED_ELECTION_MILLIS = 300;
    private static final long HURRY_MILLIS = 3000;

    private final Node node;
    private final Membership membership;
    private final ScheduledExecutorService timer;
    /** Null unless hurried. Confined to the timer's thread, which unlike the callers' may wait for JRaft's lock. */
    private @Nullable Future<?> hurryEnd;

    Patience(Node node, Membership membership, ScheduledExecutorService timer) {
        this.node = node;
        this.membership = membership;
        this.timer = timer;
    }

    void hurry() {
        timer.execute(() -> {
            if (hurryEnd != null) return;
            hurryEnd = timer.schedule(this::relax, HURRY_MILLIS, TimeUnit.MILLISECONDS);
            int turn = Math.max(0, membership.members().indexOf(membership.self()));
            node.resetElectionTimeoutMs(HURRIED_ELECTION_MILLIS + turn * JITTER_MILLIS);
            // Only this member's own timer waits for its turn. It will vote for another before that.
            node.getOptions().setElectionTimeoutMs(HURRIED_ELECTION_MILLIS);
        });
    }

    void relax() {
        timer.execute(() -> {
            if (hurryEnd == null) return;
            hurryEnd.cancel(false);
            hurryEnd = null;
            node.resetElectionTimeoutMs(ELECTION_MILLIS);
        });
    }
}
