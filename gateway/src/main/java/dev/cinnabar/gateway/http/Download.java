package dev.cinnabar.gateway.http;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.read.OpenValue;
import dev.cinnabar.core.read.Piece;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.gateway.flow.Budget;
import dev.cinnabar.gateway.flow.Outlet;
import dev.cinnabar.gateway.flow.Sequel;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends a range of a value, loading each piece only when the socket has taken the one before.
 *
 * <p>The first piece is loaded before the status is chosen, so a value that is out of reach is a 503. A later failure
 * cuts the connection, and the client sees fewer bytes than Content-Length promised.
 */
public final class Download implements Sequel {
    private static final Logger LOG = LoggerFactory.getLogger(Download.class);

    private static final int PIECE_BYTES = 512 << 10;

    /** A download that has begun waits for room in the budget, about as long as for a stalled client. */
    private static final int ROOM_ATTEMPTS = 1500;

    private static final long ROOM_PAUSE_MILLIS = 20;

    /** {@code tier} is the farthest that was needed so far. */
    public record Begun(Response response, Tier tier) {}

    private final OpenValue value;
    private final int until;
    private int position;
    private @Nullable Outlet outlet;
    private boolean awaitingSocket;
    private boolean closed;

    private Download(OpenValue value, int from, int until) {
        this.value = value;
        this.until = until;
        position = from;
    }

    /** Answers with the bytes from {@code from} up to but without {@code until}. For HEAD it loads none. */
    public static CompletableFuture<Begun> begin(
            Request request, HttpResponseStatus status, OpenValue value, int from, int until) {
        if (request.headOnly() || from == until)
            return completedFuture(
                    new Begun(Response.later(status, Response.BINARY, until - from, out -> {}), value.tier()));
        CompletableFuture<Piece> first = value.length() > Limits.INLINE_BYTES_MAX
                ? loadFirst(value, from, until)
                : value.pieces().read(from, until);
        return first.thenApply(piece -> {
            Response response = Response.of(status, Response.BINARY, piece.buffers());
            int sent = from + piece.length();
            if (sent < until) response.followedBy(new Download(value, sent, until), until - sent);
            return new Begun(response, piece.tier());
        });
    }

    /** Pays for the piece while it is on its way, or throws: a new download does not wait for room. */
    private static CompletableFuture<Piece> loadFirst(OpenValue value, int from, int until) {
        Budget.Claim claim = Budget.REPLIES.claim();
        claim.resize(PIECE_BYTES);
        return value.pieces().read(from, until).whenComplete((piece, failure) -> claim.release());
    }

    @Override
    public boolean isLast() {
        return false;
    }

    @Override
    public void start(Outlet given) {
        outlet = given;
        loadNext(ROOM_ATTEMPTS);
    }

    @Override
    public void drained() {
        if (!awaitingSocket) return;
        awaitingSocket = false;
        loadNext(ROOM_ATTEMPTS);
    }

    @Override
    public void closed() {
        closed = true;
    }

    private void loadNext(int attemptsLeft) {
        if (closed) return;
        Outlet out = requireNonNull(outlet);
        Budget.Claim claim = Budget.REPLIES.claim();
        try {
            claim.resize(PIECE_BYTES);
        } catch (CinnabarException full) {
            if (attemptsLeft == 0) cutOff(full);
            else out.loop().schedule(() -> loadNext(attemptsLeft - 1), ROOM_PAUSE_MILLIS, TimeUnit.MILLISECONDS);
            return;
        }
        value.pieces()
                .read(position, until)
                .thenAcceptAsync(this::send, out.loop())
                .whenComplete((sent, failure) -> {
                    claim.release();
                    if (failure != null && !out.loop().isShuttingDown())
                        out.loop().execute(() -> cutOff(failure));
                });
    }

    private void send(Piece piece) {
        if (closed) return;
        Outlet out = requireNonNull(outlet);
        position += piece.length();
        boolean taken = out.sendPaidFor(piece.buffers());
        if (position == until) out.end();
        else if (taken) loadNext(ROOM_ATTEMPTS);
        else awaitingSocket = true;
    }

    private void cutOff(Throwable why) {
        if (closed) return;
        LOG.warn(
                "cutting off a download at byte {} of {}: {}",
                position,
                value.length(),
                CinnabarException.describe(why));
        requireNonNull(outlet).abort();
    }
}
