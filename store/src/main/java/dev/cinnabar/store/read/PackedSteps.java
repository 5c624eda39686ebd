package dev.cinnabar.store.read;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.Step;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Consecutive steps in a ring of bytes outside the heap. As objects they would live just long enough to be copied by
 * every young collection and then to need a full one, and readers wait for both. Not thread-safe.
 *
 * <pre>
 * a step:    length i32 | after i64 | index var | events: count var, each …      length is of what follows after
 * an event:  index var | key | 0                                                 a delete
 *            index var | key | 1 | flags i32 | deadline i64 | length var | digest | body? | chunks?
 * </pre>
 */
final class PackedSteps {
    private static final int HEADER_BYTES = Integer.BYTES + Long.BYTES;
    /** Memory is taken a segment at a time, as it is first needed. */
    private static final int SEGMENTS = 64;

    private final int segmentBytes;
    private final List<ByteBuffer> segments = new ArrayList<>();
    /** Where some steps begin, by the index before each: the oldest, and then one in each eighth of a segment or so. */
    private final NavigableMap<Long, Long> marks = new TreeMap<>();
    /** Positions count every byte ever written, and so never wrap. */
    private long end;

    PackedSteps(long capacityBytes) {
        segmentBytes = Math.toIntExact(capacityBytes / SEGMENTS);
    }

    long capacityBytes() {
        return (long) segmentBytes * SEGMENTS;
    }

    /** {@code step} continues what is here. The oldest make room for it, and one that cannot fit leaves nothing. */
    void add(Step step) {
        byte[] packed = pack(step);
        int length = HEADER_BYTES + packed.length;
        while (!marks.isEmpty() && end + length - marks.firstEntry().getValue() > capacityBytes())
            marks.pollFirstEntry();
        if (length > capacityBytes()) return;
        if (marks.isEmpty() || end - marks.lastEntry().getValue() >= segmentBytes / 8) marks.put(step.after(), end);
        write(ByteBuffer.allocate(HEADER_BYTES)
                .putInt(packed.length)
                .putLong(step.after())
                .array());
        write(packed);
    }

    void clear() {
        marks.clear();
    }

    boolean has(long after) {
        return find(after) >= 0;
    }

    /** The step after this index and those that follow it, up to about this size, for {@link #unpack}; or null. */
    byte @Nullable [] from(long after, int bytesMax) {
        long from = find(after);
        if (from < 0) return null;
        long until = from;
        do {
            until += HEADER_BYTES + header(until).getInt();
        } while (until < end && until - from < bytesMax);
        return read(from, Math.toIntExact(until - from));
    }

    static List<Step> unpack(byte[] bytes) {
        var in = new ByteReader(bytes, "steps in memory");
        var steps = new ArrayList<Step>();
        while (in.remaining() > 0) {
            in.i32();
            steps.add(new Step(in.i64(), in.varLong(), in.list(Integer.MAX_VALUE, PackedSteps::unpackEvent)));
        }
        return steps;
    }

    /** The position of the step after this index, or -1. */
    private long find(long after) {
        Map.Entry<Long, Long> mark = marks.floorEntry(after);
        if (mark == null) return -1;
        for (long at = mark.getValue(); at < end; ) {
            ByteBuffer header = header(at);
            int length = header.getInt();
            long found = header.getLong();
            if (found >= after) return found == after ? at : -1;
            at += HEADER_BYTES + length;
        }
        return -1;
    }

    private ByteBuffer header(long position) {
        return ByteBuffer.wrap(read(position, HEADER_BYTES));
    }

    private void write(byte[] bytes) {
        for (int done = 0; done < bytes.length; ) {
            if (segmentOf(end) == segments.size()) segments.add(ByteBuffer.allocateDirect(segmentBytes));
            int at = (int) (end % segmentBytes);
            int part = Math.min(bytes.length - done, segmentBytes - at);
            segments.get(segmentOf(end)).put(at, bytes, done, part);
            done += part;
            end += part;
        }
    }

    private byte[] read(long position, int length) {
        byte[] bytes = new byte[length];
        for (int done = 0; done < length; ) {
            int at = (int) ((position + done) % segmentBytes);
            int part = Math.min(length - done, segmentBytes - at);
            segments.get(segmentOf(position + done)).get(at, bytes, done, part);
            done += part;
        }
        return bytes;
    }

    private int segmentOf(long position) {
        return (int) (position / segmentBytes % SEGMENTS);
    }

    private static byte[] pack(Step step) {
        return new ByteWriter(512)
                .varLong(step.index())
                .list(step.events(), PackedSteps::packEvent)
                .toBytes();
    }

    private static void packEvent(Step.Event event, ByteWriter out) {
        out.varLong(event.index()).key(event.op().key()).bool(event.op() instanceof Op.Put);
        if (!(event.op() instanceof Op.Put put)) return;
        put.digest().writeTo(out.i32(put.flags()).i64(put.deadlineMillis()).varLong(put.length()));
        byte[] body = put.body();
        ChunkList chunks = put.chunks();
        out.bool(body != null);
        if (body != null) out.bytes(body);
        out.bool(chunks != null);
        if (chunks != null) out.bytes(chunks.encode());
    }

    private static Step.Event unpackEvent(ByteReader in) {
        long index = in.varLong();
        Key key = in.key();
        if (!in.bool()) return new Step.Event(new Op.Delete(key), index);
        var put = new Op.Put(
                key,
                in.i32(),
                in.i64(),
                in.varInt(Integer.MAX_VALUE),
                Digest.read(in),
                in.bool() ? in.bytes() : null,
                in.bool() ? ChunkList.decode(in.bytes()) : null);
        return new Step.Event(put, index);
    }
}
