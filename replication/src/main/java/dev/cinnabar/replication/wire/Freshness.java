package dev.cinnabar.replication.wire;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import java.util.List;

/**
 * How current a node is, and where its log comes from.
 *
 * @param rootIndex the root's index, as last heard
 * @param asOfMillis a time, on the root's clock, at which this node had all that was committed; 0 if unknown
 * @param path the ids of the nodes above it, nearest first
 */
public record Freshness(long rootIndex, long asOfMillis, List<Long> path) {
    /** The deepest that a replication tree may be. It also ends any request that is passed round a loop. */
    public static final int HOPS_MAX = 32;

    void writeTo(ByteWriter out) {
        out.varLong(rootIndex).varLong(asOfMillis).list(path, (id, to) -> to.i64(id));
    }

    static Freshness read(ByteReader in) {
        return new Freshness(in.varLong(), in.varLong(), in.list(HOPS_MAX, ByteReader::i64));
    }
}
