package dev.cinnabar.gateway.memcached;

import dev.cinnabar.core.Limits;
import java.util.Arrays;

/**
 * A multi-get as meta and binary clients send it: quiet gets, which say nothing of a miss, up to the
 * first request of another kind. If that is an ordinary get it is the batch's last; so an ordinary
 * get alone is a batch of one.
 */
abstract class Batch extends Get {
    /** What {@link #add} found. */
    enum Next {
        QUIET_GET,
        LOUD_GET,
        /** Also a malformed get. */
        OTHER,
        INCOMPLETE
    }

    private byte[] request = new byte[0];
    private int start;
    private int end;
    private Next last = Next.INCOMPLETE;
    private boolean quiet;

    Batch(ReplyBuffer out) {
        super(out);
    }

    /** Forgets all keys. Those that come next lie in {@code bytes}, within a span of {@code length}. */
    abstract void reset(byte[] bytes, int length);

    /** If the request at {@code at} is a whole and well-formed get, adds its key and calls {@link #took}. */
    abstract Next add(byte[] bytes, int at, int to);

    abstract Batch another();

    /** The way to refuse a batch that is too large. */
    abstract ErrorReply refusal(Fault fault);

    /** Takes gets until the batch or the input ends, or it has one key too many. Returns where it stopped. */
    final int gather(byte[] bytes, int from, int to) {
        reset(bytes, to - from);
        request = bytes;
        start = from;
        end = from;
        quiet = false;
        do {
            last = end == to ? Next.INCOMPLETE : add(bytes, end, to);
            quiet |= last == Next.QUIET_GET;
        } while (last == Next.QUIET_GET && keys.count() <= Limits.READ_KEYS_MAX);
        return end;
    }

    final void took(int requestEnd) {
        end = requestEnd;
    }

    final byte[] request() {
        return request;
    }

    /** Whether the request that ends it has arrived. */
    final boolean isEnded() {
        return last == Next.LOUD_GET || last == Next.OTHER;
    }

    final boolean endsLoudly() {
        return last == Next.LOUD_GET;
    }

    /** Whether its client takes silence for a miss. */
    final boolean isQuiet() {
        return quiet;
    }

    /** Says that quiet gets came before these. */
    final void continues() {
        quiet = true;
    }

    @Override
    final Get detach() {
        Batch copy = another();
        copy.gather(Arrays.copyOfRange(request, start, end), 0, requestBytes());
        copy.quiet = quiet;
        return copy;
    }

    @Override
    final int requestBytes() {
        return end - start;
    }
}
