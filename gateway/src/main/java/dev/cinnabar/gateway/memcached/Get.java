package dev.cinnabar.gateway.memcached;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.read.HitSink;
import dev.cinnabar.core.read.KeySlices;
import dev.cinnabar.core.read.Reads;
import java.nio.ByteBuffer;

/**
 * One read as a client put it: its keys, still in the request's bytes, and the form of its reply.
 * An event loop reuses one of each kind for all its connections.
 *
 * <p>The methods that write a part of the reply return the position after it.
 */
abstract class Get implements HitSink {
    /** memcached's own limit, which its clients enforce too. */
    static final int KEY_BYTES_MAX = 250;
    /** Room for the most keys that a read may have, each as long as a key may be. */
    static final int REQUEST_BYTES_MAX = 4 << 20;
    /** The most that {@link #beforeValue} and {@link #afterValue} write together, and that {@link #end} does. */
    static final int FRAMING_BYTES_MAX = 512;

    final KeySlices keys = new KeySlices();

    private final ReplyBuffer out;
    private int replyStart;
    private int hits;
    private int lastHit;

    Get(ReplyBuffer out) {
        this.out = out;
    }

    abstract int beforeValue(
            byte[] reply, int at, int position, long version, int flags, long deadlineMillis, int valueBytes);

    abstract int afterValue(byte[] reply, int at);

    /** Whatever follows the hits. Only the last key's absence is ever spelt out. */
    abstract int end(byte[] reply, int at, boolean lastIsAbsent);

    /** The same read, with bytes of its own, for a reply that is written later and on any thread. */
    abstract Get detach();

    /** The size of the request, which is about what {@link #detach} copies. */
    abstract int requestBytes();

    /** The way to say that the read failed which its clients will not take for a miss. */
    abstract ErrorReply failure(String reason);

    boolean wantsValue(int position) {
        return true;
    }

    boolean wantsDeadline(int position) {
        return false;
    }

    /** Adds the whole reply and returns the index it shows, or adds nothing and returns {@link Reads#NOT_IN_MEMORY}. */
    final long replyFromMemory(Reads reads) {
        replyStart = out.length();
        restart();
        long index = reads.readFromMemory(keys, this);
        if (index == Reads.NOT_IN_MEMORY) restart();
        else out.setLength(end(out.withRoom(FRAMING_BYTES_MAX), out.length(), lastHit < keys.count() - 1));
        return index;
    }

    final int hits() {
        return hits;
    }

    @Override
    public final boolean hit(int position, long version, int flags, ByteBuffer memory, int offset, int valueBytes) {
        boolean withValue = wantsValue(position);
        long needed = (withValue ? valueBytes : 0L) + FRAMING_BYTES_MAX;
        // Memory holds no deadlines.
        if (wantsDeadline(position) || !out.mayGrowBy(needed)) return false;
        byte[] reply = out.withRoom((int) needed);
        int at = beforeValue(reply, out.length(), position, version, flags, Entry.NO_DEADLINE, valueBytes);
        if (withValue) {
            memory.get(offset, reply, at, valueBytes);
            at = afterValue(reply, at + valueBytes);
        }
        out.setLength(at);
        lastHit = position;
        hits++;
        return true;
    }

    /** Takes back the reply that {@link #replyFromMemory} is building or has just built. */
    @Override
    public final void restart() {
        out.setLength(replyStart);
        lastHit = -1;
        hits = 0;
    }

    final ReplyBuffer out() {
        return out;
    }
}
