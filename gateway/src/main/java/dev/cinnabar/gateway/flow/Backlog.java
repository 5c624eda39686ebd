package dev.cinnabar.gateway.flow;

/** Input that must wait: half a request, or requests behind one being answered. Empty, it holds no memory. */
final class Backlog {
    private static final byte[] NONE = new byte[0];

    private final Budget.Claim claim = Budget.REQUESTS.claim();
    private byte[] bytes = NONE;
    private int start;
    private int end;

    boolean isEmpty() {
        return start == end;
    }

    byte[] bytes() {
        return bytes;
    }

    int start() {
        return start;
    }

    int end() {
        return end;
    }

    /** Fails if the request budget has no room. */
    void append(byte[] source, int from, int to) {
        int more = to - from;
        if (more > bytes.length - end) {
            int kept = end - start;
            int capacity = kept + Math.max(more, kept / 2);
            claim.resize(capacity);
            var grown = new byte[capacity];
            System.arraycopy(bytes, start, grown, 0, kept);
            bytes = grown;
            start = 0;
            end = kept;
        }
        System.arraycopy(source, from, bytes, end, more);
        end += more;
    }

    void dropBefore(int position) {
        if (position >= end) clear();
        else start = position;
    }

    void clear() {
        bytes = NONE;
        start = 0;
        end = 0;
        claim.release();
    }
}
