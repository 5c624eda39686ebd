package dev.cinnabar.replication.wire;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.rollout.RolloutNews;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How current a node is, and where its log comes from.
 *
 * @param rootIndex the root's index, as last heard
 * @param asOfMillis a time, on the root's clock, at which this node had all that was committed; 0 if unknown
 * @param path the ids of the nodes above it, nearest first
 * @param foreign another database that this node or one above it has met in place of its way to the root, as after a
 *     restore. On the wire it comes at the end of the heartbeat, as do those below
 * @param delayMillis its ring: how long after its commit a transaction is due here; 0 outside the delayed rings
 * @param rollout null until it has heard from a root, and below a node whose release knows nothing of rings
 */
public record Freshness(
        long rootIndex,
        long asOfMillis,
        List<Long> path,
        @Nullable DatabaseId foreign,
        long delayMillis,
        @Nullable RolloutNews rollout) {
    /** The deepest that a replication tree may be. It also ends any request that is passed round a loop. */
    public static final int HOPS_MAX = 32;

    public Freshness(long rootIndex, long asOfMillis, List<Long> path) {
        this(rootIndex, asOfMillis, path, null, 0, null);
    }

    public Freshness knowing(@Nullable RolloutNews news) {
        return new Freshness(rootIndex, asOfMillis, path, foreign, delayMillis, news);
    }

    void writeTo(ByteWriter out) {
        out.varLong(rootIndex).varLong(asOfMillis).list(path, (id, to) -> to.i64(id));
    }

    static Freshness read(ByteReader in) {
        return new Freshness(in.varLong(), in.varLong(), in.list(HOPS_MAX, ByteReader::i64));
    }

    //   cut off u8 | if so: database id | delay var | knows of the rollout u8 | if so: news
    void writeTailTo(ByteWriter out) {
        out.bool(foreign != null);
        if (foreign != null) foreign.writeTo(out);
        out.varLong(delayMillis).bool(rollout != null);
        if (rollout != null) rollout.writeTo(out);
    }

    /** An earlier release's heartbeat ends before the tail, or within it. */
    Freshness withTail(ByteReader in) {
        DatabaseId met = in.remaining() > 0 && in.bool() ? DatabaseId.read(in) : null;
        if (in.remaining() == 0) return new Freshness(rootIndex, asOfMillis, path, met, 0, null);
        return new Freshness(rootIndex, asOfMillis, path, met, in.varLong(), in.bool() ? RolloutNews.read(in) : null);
    }
}
