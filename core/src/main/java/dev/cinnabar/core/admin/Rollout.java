package dev.cinnabar.core.admin;

import dev.cinnabar.core.rollout.RolloutOrder;
import dev.cinnabar.core.rollout.RolloutState;
import java.util.concurrent.CompletableFuture;

/** A root's command of the delayed rings. No method blocks. */
public interface Rollout {
    /**
     * What became of an order.
     *
     * @param index the root's when the order was committed
     * @param changed false if it was in force already
     * @param state includes the order, and perhaps later ones
     */
    record Result(long index, boolean changed, RolloutState state) {}

    /** Includes every order that was acknowledged before the call. */
    CompletableFuture<RolloutState> state();

    /** As durable as a write. Once a hold is acknowledged, no ring applies what falls due afterwards, even if cut off. */
    CompletableFuture<Result> order(RolloutOrder order);
}
