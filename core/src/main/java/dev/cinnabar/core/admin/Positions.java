package dev.cinnabar.core.admin;

import java.util.List;
import java.util.concurrent.CompletableFuture;

/** How far each bridge has got in its source. Positions move with writes, and never leave the root. */
@FunctionalInterface
public interface Positions {
    /** All are rewritten whenever one moves. */
    int COUNT_MAX = 64;

    /**
     * One position.
     *
     * @param owner the first author to move it, and the only producer who may; empty if it has had no author
     */
    record Held(String name, String text, String owner, long movedMillis) {}

    /** By name. Includes every move that was acknowledged before the call. Never blocks. */
    CompletableFuture<List<Held>> list();
}
