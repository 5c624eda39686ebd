package dev.cinnabar.replication.follow;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import org.jspecify.annotations.Nullable;

/**
 * Which databases a node may deal with: the one that it holds, and one that its operator has named. In all its methods
 * {@code own} is null on a node with no state yet.
 *
 * @param adopted the database that is to replace any other here; null if none was named
 */
record Allegiance(@Nullable DatabaseId adopted) {
    /** Why a node at {@code own} must have nothing to do with one that holds {@code other}, if that is so. */
    @Nullable
    String objection(@Nullable Head own, DatabaseId other) {
        if (other.equals(adopted) || (own == null ? adopted == null : other.equals(own.database()))) return null;
        if (own == null || adopted != null) {
            return "holds database %s and --adopt-database names %s; correct that flag or --upstream, or give the upstream the same flag"
                    .formatted(other, adopted);
        }
        return "holds database %s and this data directory holds %s; correct --upstream, or after a restore start this node with --adopt-database %s"
                .formatted(other, own.database(), other);
    }

    /** Whether the state at {@code own} is only served until the adopted database has been copied. */
    boolean replaces(@Nullable Head own) {
        return own != null && adopted != null && !adopted.equals(own.database());
    }

    /**
     * What to tell the operator of a node that has a state, if anything.
     *
     * @param foreign the other database that cuts it off from a root, if one does
     */
    @Nullable
    String warning(Head own, @Nullable DatabaseId foreign) {
        if (replaces(own)) {
            return "it still serves database %s, because no upstream holds %s, which --adopt-database names; give the nodes above it the same flag"
                    .formatted(own.database(), adopted);
        }
        if (foreign == null) return null;
        String remedy = adopted == null
                ? "after a restore, start this node and those above it with --adopt-database " + foreign
                : "give this node and those above it the same --adopt-database";
        return "it gets no log from a root, because a node above it holds database %s and this data directory holds %s; %s"
                .formatted(foreign, own.database(), remedy);
    }
}
