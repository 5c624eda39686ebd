package dev.cinnabar.replica.health;

import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.core.rollout.RolloutState;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns a ring's health into holds, and adds them to the root's. It does no I/O, and knows only the root's clock. */
final class OwnHolds {
    /** Two heartbeats, after which the root's index is sure to cover whatever brought about a recovery. */
    static final long SETTLE_MILLIS = 1000;

    private static final long NEVER = -1;

    private RolloutState own;
    private RolloutState.@Nullable Hold pause;
    private long recoveredMillis = NEVER;

    OwnHolds(RolloutState remembered) {
        own = remembered;
    }

    /** What must outlast a restart. */
    RolloutState state() {
        return own;
    }

    RolloutNews amend(RolloutNews heard, long rootIndex, Health health) {
        if (health == Health.PASSING) pass(heard.asOfMillis(), rootIndex);
        else stop(heard.asOfMillis(), rootIndex, health);
        RolloutState orders = heard.state();
        var amended = new RolloutState(
                orders.serial(),
                earlier(orders.hold(), earlier(own.hold(), pause)),
                orders.releasedThrough(),
                Stream.concat(orders.spans().stream(), own.spans().stream()).toList());
        return new RolloutNews(amended, heard.asOfMillis());
    }

    private void stop(long nowMillis, long rootIndex, Health health) {
        recoveredMillis = NEVER;
        if (pause == null) pause = new RolloutState.Hold(nowMillis, rootIndex, "");
        if (health == Health.FAILING) own = own.held(pause.sinceMillis(), pause.index(), "");
    }

    private void pass(long nowMillis, long rootIndex) {
        pause = null;
        if (!own.isHeld()) return;
        if (recoveredMillis == NEVER || nowMillis < recoveredMillis) recoveredMillis = nowMillis;
        if (nowMillis - recoveredMillis >= SETTLE_MILLIS) own = own.resumed(rootIndex);
    }

    private static RolloutState.@Nullable Hold earlier(
            RolloutState.@Nullable Hold one, RolloutState.@Nullable Hold other) {
        return one == null || (other != null && other.sinceMillis() < one.sinceMillis()) ? other : one;
    }
}
