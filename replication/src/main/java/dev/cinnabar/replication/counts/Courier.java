package dev.cinnabar.replication.counts;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.wire.CountMessage;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.store.counts.Spool;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Empties a spool upwards, one batch at a time. New counts go to the upstream that the node follows, so they cannot go
 * round in a circle; a parcel that another has been offered waits for that one. It runs on the spool's own thread.
 */
final class Courier {
    private static final Duration CALL_TIMEOUT = Duration.ofSeconds(10);

    private final Spool spool;
    private final Supplier<List<Upstream>> connected;
    private final Supplier<List<Long>> path;
    /** Fails once the node has no more time to wait for an answer. */
    private final CompletableFuture<Void> patience = new CompletableFuture<>();

    private volatile CompletableFuture<?> call = patience;
    private volatile @Nullable String trouble;

    /** {@code path} gives the ids of the nodes above this one, nearest first. */
    Courier(Spool spool, Supplier<List<Upstream>> connected, Supplier<List<Long>> path) {
        this.spool = spool;
        this.connected = connected;
        this.path = path;
        patience.whenComplete((never, ended) -> call.cancel(false));
    }

    /** Null if it follows none. Any thread may ask. */
    @Nullable
    Upstream followed() {
        List<Long> above = path.get();
        return above.isEmpty() ? null : find(above.get(0));
    }

    /** Why an upstream did not take counts in the last round, or null. */
    @Nullable
    String trouble() {
        return trouble;
    }

    /** Ends every wait, now and later, once this time has passed. Any thread may call it. */
    void hurry(Duration time) {
        patience.orTimeout(time.toNanos(), TimeUnit.NANOSECONDS);
    }

    void deliver() {
        spool.writeOffOverdue();
        String refused = null;
        for (Spool.Receiver receiver : spool.receivers()) {
            Upstream upstream = find(receiver.node());
            String why = upstream == null ? null : send(upstream, receiver);
            if (why != null) refused = why;
        }
        Upstream upstream = followed();
        if (upstream != null && spool.hasWaiting() && !owes(upstream)) refused = sendWaiting(upstream);
        trouble = refused;
    }

    private boolean owes(Upstream upstream) {
        return spool.receivers().stream().anyMatch(receiver -> receiver.node() == upstream.nodeId());
    }

    private @Nullable String sendWaiting(Upstream upstream) {
        Spool.Receiver receiver;
        try {
            long theirs = call(upstream, new CountMessage.Knock(), CountMessage.Ready.class)
                    .spool();
            receiver = new Spool.Receiver(upstream.nodeId(), theirs);
        } catch (CinnabarException e) {
            return refusal(upstream, e);
        }
        spool.seal(receiver);
        return send(upstream, receiver);
    }

    /** Returns why the parcel was not delivered, or null. */
    private @Nullable String send(Upstream upstream, Spool.Receiver receiver) {
        for (CountBatch batch; (batch = spool.next(receiver.node())) != null; ) {
            try {
                call(upstream, new CountMessage.Offer(receiver.spool(), batch.encode()), Message.Done.class);
            } catch (CinnabarException e) {
                if (e.code() == ErrorCode.GONE) spool.writeOff(receiver.node(), refusal(upstream, e));
                return refusal(upstream, e);
            }
            spool.acknowledge(receiver.node(), batch.number());
        }
        return null;
    }

    private <T extends Message> T call(Upstream upstream, Message request, Class<T> replyType) {
        if (patience.isDone()) throw stopping();
        CompletableFuture<T> reply = upstream.session().call(request, replyType, CALL_TIMEOUT);
        call = reply;
        if (patience.isDone()) throw stopping();
        try {
            return reply.join();
        } catch (CompletionException | CancellationException e) {
            throw CinnabarException.unwrap(e) instanceof CinnabarException known ? known : stopping();
        }
    }

    private @Nullable Upstream find(long node) {
        return connected.get().stream()
                .filter(upstream -> upstream.nodeId() == node)
                .findFirst()
                .orElse(null);
    }

    private static String refusal(Upstream upstream, CinnabarException why) {
        return "the " + upstream + " did not take them: " + why.getMessage();
    }

    private static CinnabarException stopping() {
        return new CinnabarException(ErrorCode.UNAVAILABLE, "this node is stopping");
    }
}
