package dev.cinnabar.gateway.memcached;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Limits;
import io.netty.channel.Channel;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Decides when one connection's {@link Batch} is read.
 *
 * <p>A batch is one read, so its gets stay unconsumed until the request that ends it has arrived. But
 * nothing obliges a client to send one, and it may be waiting for its hits. So after a pause the gets
 * so far are answered as a part; and if the batch does end later, it fails unless its parts agree on
 * the index.
 */
final class Batcher {
    /** The request is no well-formed get, and the dialect must see to it. */
    static final int NO_GET = -1;
    /** Well above the 40 ms for which TCP may hold back the end of a batch that was written in pieces. */
    static final long PAUSE_MILLIS = 100;

    private final MemcachedConnection connection;
    private final Channel channel;
    // The gets that wait, which are not looked at again until it is time to read them.
    private int heldBytes;
    private int heldKeys;

    private @Nullable Future<?> timer;
    private boolean paused;
    private boolean inputEnded;
    /** Null unless a part of the batch has been answered. */
    private @Nullable BatchIndex parts;

    Batcher(MemcachedConnection connection, Channel channel) {
        this.connection = connection;
        this.channel = channel;
    }

    /** Whether the next request, whatever it is, must go to {@link #serve}. */
    boolean isMidBatch() {
        return parts != null;
    }

    /** From now on there is nothing to wait for. */
    void endOfInput() {
        inputEnded = true;
    }

    /** As {@link Dialect#serve}, or returns {@link #NO_GET}. */
    int serve(Batch batch, byte[] bytes, int from, int to) {
        stopTimer();
        int end = batch.gather(bytes, from + heldBytes, to);
        int keys = heldKeys + batch.keys.count();
        if (keys > Limits.READ_KEYS_MAX || end - from > Get.REQUEST_BYTES_MAX) {
            Fault fault = keys > Limits.READ_KEYS_MAX ? Fault.TOO_MANY_KEYS : Fault.LONG_BATCH;
            batch.out().add(batch.refusal(fault).bytes());
            connection.giveUp(fault);
            return to;
        }
        boolean ended = batch.isEnded();
        boolean silent = inputEnded || (paused && to == from + heldBytes);
        paused = false;
        if (!ended && (keys == 0 || !silent)) {
            heldBytes = end - from;
            heldKeys = keys;
            // Half a request is a promise of more, which the connection holds the client to.
            if (end == to) timer = channel.eventLoop().schedule(this::pause, PAUSE_MILLIS, TimeUnit.MILLISECONDS);
            return from;
        }
        if (heldBytes > 0) batch.gather(bytes, from, end);
        heldBytes = 0;
        heldKeys = 0;
        if (parts != null) batch.continues();
        if (keys == 0) return endWithoutKeys(batch) ? NO_GET : to;
        read(batch, ended);
        return end;
    }

    void stopTimer() {
        if (timer != null) timer.cancel(false);
        timer = null;
    }

    private void read(Batch batch, boolean ended) {
        if (!ended) {
            if (parts == null) parts = new BatchIndex();
            connection.read(batch, parts::partShows);
        } else {
            connection.read(batch, parts == null ? BatchIndex.ANY : parts::lastPartShows);
            parts = null;
        }
    }

    /** Returns false if the batch has failed. */
    private boolean endWithoutKeys(Batch batch) {
        try {
            if (parts != null) parts.requireOne();
            return true;
        } catch (CinnabarException torn) {
            connection.fail(batch, torn);
            return false;
        } finally {
            parts = null;
        }
    }

    private void pause() {
        timer = null;
        paused = connection.offerInputAgain();
    }
}
