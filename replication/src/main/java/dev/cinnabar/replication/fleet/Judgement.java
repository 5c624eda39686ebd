package dev.cinnabar.replication.fleet;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.fleet.Verdict;
import dev.cinnabar.replication.wire.FleetMessage;
import dev.cinnabar.store.state.Damage;
import org.jspecify.annotations.Nullable;

/** A node's verdict on itself. {@code remark} may be empty. */
record Judgement(Verdict verdict, String remark) {
    static final Judgement FINE = new Judgement(Verdict.FINE, "");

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
        if (expected == null || expected.equals(then)) return FINE;
        if (then == null)
            return new Judgement(Verdict.UNCHECKED, "it is too far past that index to compare; try again");
        return new Judgement(
                Verdict.DIFFERS,
                then.logHash().equals(expected.logHash())
                        ? "its state digest is %s, not %s; run verify --deep"
                                .formatted(then.stateDigest(), expected.stateDigest())
                        : "its log hash is another, so its history is; give whichever node is wrong an empty --data");
    }
}
