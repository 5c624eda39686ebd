package dev.cinnabar.gateway.memcached;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.read.HitSink;
import dev.cinnabar.core.read.KeySlices;
import dev.cinnabar.core.read.Reads;
import io.netty.util.concurrent.FastThreadLocal;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * Where an event loop builds the replies to one read event. All its connections share it, so it is
 * empty between events.
 */
final class ReplyBuffer implements HitSink {
    /** Room for the largest value. A larger reply is built off the event loop. */
    private static final int BYTES_MAX = 2 << 20;

    private static final FastThreadLocal<ReplyBuffer> OF_THREAD = new FastThreadLocal<>() {
        @Override
        protected ReplyBuffer initialValue() {
            return new ReplyBuffer();
        }
    };

    private final KeySlices keys = new KeySlices();
    private byte[] bytes = new byte[64 << 10];
    private int length;
    private int replyStart;
    private int hits;
    private boolean withCas;

    static ReplyBuffer ofThisThread() {
        return OF_THREAD.get();
    }

    /** The keys that {@link #addFromMemory} reads. */
    KeySlices keys() {
        return keys;
    }

    byte[] bytes() {
        return bytes;
    }

    int length() {
        return length;
    }

    int hits() {
        return hits;
    }

    void clear() {
        length = 0;
    }

    /** Adds a whole reply to a get of {@link #keys}, or returns false and adds nothing. */
    boolean addFromMemory(Reads reads, boolean withCas) {
        this.withCas = withCas;
        replyStart = length;
        hits = 0;
        if (reads.readFromMemory(keys, this) == Reads.NOT_IN_MEMORY) {
            restart();
            return false;
        }
        makeRoom(ValueLines.END_BYTES);
        length = ValueLines.end(bytes, length);
        return true;
    }

    void addLine(String line) {
        byte[] text = line.getBytes(UTF_8);
        makeRoom(text.length + 2);
        System.arraycopy(text, 0, bytes, length, text.length);
        length = ValueLines.lineEnd(bytes, length + text.length);
    }

    @Override
    public boolean hit(int position, long version, int flags, ByteBuffer memory, int offset, int valueBytes) {
        int keyBytes = keys.length(position);
        long needed = (long) valueBytes + keyBytes + ValueLines.FRAMING_BYTES_MAX;
        if (needed > bytes.length - length) {
            if (length + needed > BYTES_MAX) return false;
            makeRoom((int) needed);
        }
        byte[] out = bytes;
        int at = ValueLines.header(out, length, keys.source(), keys.offset(position), keyBytes, flags, valueBytes);
        if (withCas) at = ValueLines.cas(out, at, version);
        at = ValueLines.lineEnd(out, at);
        memory.get(offset, out, at, valueBytes);
        length = ValueLines.lineEnd(out, at + valueBytes);
        hits++;
        return true;
    }

    /** Takes back the reply that {@link #addFromMemory} is building or has just built. */
    @Override
    public void restart() {
        length = replyStart;
        hits = 0;
    }

    private void makeRoom(int more) {
        if (more <= bytes.length - length) return;
        bytes = Arrays.copyOf(bytes, Math.max(length + more, Math.min(2 * bytes.length, BYTES_MAX)));
    }
}
