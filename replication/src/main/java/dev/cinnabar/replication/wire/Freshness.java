package dev.cinnabar.replication.wire;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.DatabaseId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How current a node is, and where its log comes from.
 *
 * @param rootIndex the root's index, as last heard
 * @param asOfMillis a time, on the root's clock, at which this node had all that was committed; 0 if unknown
 * @param path the ids of the nodes above it, nearest first
 * @param foreign another database that this node or one above it has met in place of its way to the root, as after a
 *     restore. On the wire it comes at the end of the heartbeat
 */
public record Freshness(
        long rootIndex,
        long asOfMillis,
        List<Long> path,
        @Nullable DatabaseId foreign) {
    /** The deepest that a replication tree may be. It also ends any request that is passed round a loop. */
    public static final int HOPS_MAX = 32;

    public Freshness(long rootIndex, long asOfMillis, List<Long> path) {
        this(rootIndex, asOfMillis, path, null);
    }

    Freshness cutOffBy(DatabaseId database) {
        return new Freshness(rootIndex, asOfMillis, path, database);
    }

    void writeTo(ByteWriter out) {
        out.varLong(rootIndex).varLong(asOfMillis).list(path, (id, to) -> to.i64(id));
    }

    static Freshness read(ByteReader in) {
        return new Freshness(in.varLong(), in.varLong(), in.list(HOPS_MAX, ByteReader::i64));
    }
}
