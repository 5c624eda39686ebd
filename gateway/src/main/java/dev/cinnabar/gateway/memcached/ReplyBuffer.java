package dev.cinnabar.gateway.memcached;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.util.concurrent.FastThreadLocal;
import java.util.Arrays;

/**
 * Where an event loop builds the replies to one read event, with the gets that write there. All its
 * connections share it, so it is empty between events.
 */
final class ReplyBuffer {
    /** Room for the largest value. A larger reply is built off the event loop. */
    private static final int BYTES_MAX = 2 << 20;

    private static final FastThreadLocal<ReplyBuffer> OF_THREAD = new FastThreadLocal<>() {
        @Override
        protected ReplyBuffer initialValue() {
            return new ReplyBuffer();
        }
    };

    final TextGet textGet = new TextGet(this);
    final MetaBatch metaBatch = new MetaBatch(this);
    final BinaryBatch binaryBatch = new BinaryBatch(this);

    private byte[] bytes = new byte[64 << 10];
    private int length;

    static ReplyBuffer ofThisThread() {
        return OF_THREAD.get();
    }

    byte[] bytes() {
        return bytes;
    }

    int length() {
        return length;
    }

    void setLength(int length) {
        this.length = length;
    }

    boolean mayGrowBy(long more) {
        return length + more <= BYTES_MAX;
    }

    /** The array, in which {@code more} bytes may be written from {@link #length} on. */
    byte[] withRoom(int more) {
        if (more > bytes.length - length) {
            bytes = Arrays.copyOf(bytes, Math.max(length + more, Math.min(2 * bytes.length, BYTES_MAX)));
        }
        return bytes;
    }

    void add(byte[] part) {
        System.arraycopy(part, 0, withRoom(part.length), length, part.length);
        length += part.length;
    }

    void addLine(String line) {
        add((line + "\r\n").getBytes(UTF_8));
    }
}
