package dev.cinnabar.client;

import org.jspecify.annotations.Nullable;

/**
 * The newest position that a client has written or read. Each read demands it, which gives read-your-writes and reads
 * that never go back, at whichever node. Database ids have no order, so after a restore the root says which is newer.
 */
final class Session {
    private @Nullable Position floor;
    /** The database that the root was last seen to have left. */
    private @Nullable String superseded;

    /** What a read must demand, if anything. A position that the caller names decides the database. */
    synchronized @Nullable Position demand(Freshness freshness) {
        Position minimum = freshness.minimum().orElse(null);
        return minimum == null || (floor != null && floor.includes(minimum)) ? floor : minimum;
    }

    /** A late answer from another database changes nothing. */
    synchronized void read(Position position) {
        if (floor == null || position.includes(floor)) floor = position;
    }

    synchronized void heardFromRoot(Position position) {
        if (floor != null && !floor.database().equals(position.database())) {
            superseded = floor.database();
            floor = null;
        }
        read(position);
    }

    /** No node in reach serves {@code demanded}, one serves {@code offered}, and there is no root to ask. */
    synchronized void refused(Position demanded, @Nullable String offered) {
        if (floor != null
                && floor.database().equals(demanded.database())
                && offered != null
                && !offered.equals(superseded)) {
            floor = null;
        }
    }
}
