package dev.cinnabar.replication.ring;

import dev.cinnabar.core.rollout.RolloutState;

/**
 * What is due in one ring at one time.
 *
 * @param nowMillis the last time, on the root's clock, at which {@code orders} are known to have been complete
 */
public record Schedule(long delayMillis, RolloutState orders, long nowMillis) {
    /** Whether a ring may advance to it now. While held, it stays where it is, even if it is behind. */
    public boolean isDue(Moment moment) {
        return isReleased(moment.index()) || (!orders.isHeld() && hasFallenDue(moment));
    }

    /** Whether a ring that has kept up is there. A node that has nothing to serve may go that far, even while held. */
    public boolean hasFallenDue(Moment moment) {
        RolloutState.Hold hold = orders.hold();
        return isReleased(moment.index())
                || dueMillis(moment) <= (hold == null ? nowMillis : Math.min(nowMillis, hold.sinceMillis()));
    }

    /** Whether a hold has kept the state after it from the ring: it may have a bad change, and not yet the revert. */
    public boolean isHidden(Moment moment) {
        if (moment.index() == orders.releasedThrough()) return false;
        RolloutState.Hold hold = orders.hold();
        return (hold != null && dueMillis(moment) > hold.sinceMillis())
                || orders.spans().stream()
                        .anyMatch(span -> moment.index() < span.through() && dueMillis(moment) > span.sinceMillis());
    }

    /**
     * Where the step ends that a node at {@code applied} must take next; {@code applied} itself if it may take
     * transactions one by one. The step begins where the node is, and not where the ring should have been at the hold:
     * one that was down then, or behind, has not seen the bad change either, and need not.
     */
    long stepEnd(long applied) {
        if (isReleased(applied + 1)) return orders.releasedThrough();
        return orders.spans().stream().mapToLong(RolloutState.Span::through).reduce(applied, Math::max);
    }

    boolean isReleased(long index) {
        return index <= orders.releasedThrough();
    }

    /** By the delay alone. */
    public long dueMillis(Moment moment) {
        return moment.timeMillis() + delayMillis;
    }
}
