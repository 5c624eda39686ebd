package dev.cinnabar.replication.fleet;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.fleet.Verdict;
import dev.cinnabar.replication.wire.FleetMessage;
import dev.cinnabar.store.state.Damage;
import org.jspecify.annotations.Nullable;

/** A node's verdict on itself. {@code remark} may be empty. */
record Judgement(Verdict verdict, String remark) {
    static final Judgement FINE = new Judgement(Verdict.FINE, "");

    static final Judgement DELAYED = new Judgement(Verdict.DELAYED, "");

    /** A ring that is staler than this is not waiting for a change to fall due: it has fallen behind. */
    static final long RING_LAG_MILLIS_MAX = 10_000;

    /** Whether a node lacks a demand's index on purpose. {@code lagMillis} leaves its delay out, and is null if unknown. */
    static boolean isDelayed(FleetMessage.Demand demand, Head head, long delayMillis, @Nullable Long lagMillis) {
        return delayMillis > demand.delayMillis()
                && head.database().equals(demand.database())
                && head.index() < demand.index()
                && lagMillis != null
                && lagMillis <= RING_LAG_MILLIS_MAX;
    }

    /**
     * Decides whether a node meets a demand, its deep check aside.
     *
     * @param head null while the node serves no state
     * @param then its head at the demand's index, if it remembers that
     */
    static Judgement of(FleetMessage.Demand demand, @Nullable Head head, @Nullable Head then, @Nullable Damage damage) {
        Head expected = demand.expected();
        boolean onlyWaits = demand.database() != null && expected == null;
        if (damage != null && !onlyWaits) return new Judgement(Verdict.DAMAGED, damage.what());
        if (demand.database() == null) return FINE;
        if (head == null) return new Judgement(Verdict.BEHIND, "");
        if (!head.database().equals(demand.database()))
            return new Judgement(Verdict.BEHIND, "it holds database " + head.database());
        if (head.index() < demand.index()) return new Judgement(Verdict.BEHIND, "");
        if (expected == null) return FINE;
        if (then == null)
            return new Judgement(Verdict.UNCHECKED, "it is too far past that index to compare; try again");
        return comparing(then, expected);
    }

    /** Of two heads at one index. */
    static Judgement comparing(Head then, Head expected) {
        if (then.equals(expected)) return FINE;
        return new Judgement(
                Verdict.DIFFERS,
                then.logHash().equals(expected.logHash())
                        ? "its state digest is %s, not %s; run verify --deep"
                                .formatted(then.stateDigest(), expected.stateDigest())
                        : "its log hash is another, so its history is; give whichever node is wrong an empty --data");
    }
}
