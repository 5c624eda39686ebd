package dev.cinnabar.replication.serve;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.replication.net.Allowance;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Sends the log to one subscriber, never more than a window ahead of what it has applied. Confined to its event loop. */
final class LogSender {
    /** After this much it waits for the socket, so the rest of the window is in the kernel, or not yet read. */
    private static final int BURST_BYTES = 64 << 10;

    private final LogFeed feed;
    private final Session session;
    private final LogReader reader;
    private final DatabaseId database;
    private final AtomicBoolean woken = new AtomicBoolean();
    private final Runnable wake = this::wake;
    private long sentIndex;
    private long unacknowledgedBytes;
    private long burstBytes;
    private @Nullable CompletableFuture<LogMessage.Batch> reading;
    private boolean stopped;

    /** The first batch is sent once the event loop has finished what it is doing. */
    LogSender(LogReader reader, Session session, LogMessage.Subscribe request) {
        this.reader = reader;
        this.session = session;
        feed = reader.feed();
        database = request.database();
        sentIndex = request.after();
        feed.subscribe(wake);
        wake();
    }

    void acknowledged(long bytes) {
        unacknowledgedBytes = Math.max(0, unacknowledgedBytes - bytes);
        pump();
    }

    void stop() {
        stopped = true;
        feed.unsubscribe(wake);
        if (reading != null) reading.cancel(false);
    }

    private void wake() {
        if (woken.getAndSet(true)) return;
        session.later(() -> {
            woken.set(false);
            pump();
        });
    }

    private void pump() {
        while (!stopped && reading == null && hasRoom() && sentIndex < feed.lastIndex()) {
            LogFeed.Encoded shared = feed.sharedAfter(database, sentIndex);
            if (shared == null) {
                read();
            } else {
                session.send(shared.frames());
                shared.frames().release();
                sent(shared.lastIndex(), shared.recordBytes());
            }
        }
    }

    private boolean hasRoom() {
        return unacknowledgedBytes < LogMessage.WINDOW_BYTES && burstBytes < BURST_BYTES;
    }

    private void read() {
        reading = reader.read(BulkReads.Asker.SUBSCRIPTION, new LogMessage.ReadLog(database, sentIndex, 0));
        var unused = reading.whenComplete((batch, failure) -> {
            reading = null;
            if (stopped) return;
            if (failure != null) {
                end(Message.Failure.of(failure));
            } else if (batch.records().isEmpty()) {
                end(new Message.Failure(
                        ErrorCode.UNAVAILABLE, "its upstream does not have index " + (sentIndex + 1) + " yet"));
            } else {
                session.send(batch);
                sent(batch.lastIndex(), batch.bytes());
                pump();
            }
        });
    }

    private void sent(long lastIndex, int recordBytes) {
        sentIndex = lastIndex;
        unacknowledgedBytes += recordBytes;
        burstBytes += recordBytes + Allowance.OVERHEAD_BYTES;
        if (burstBytes < BURST_BYTES) return;
        session.afterSent(() -> {
            burstBytes = 0;
            pump();
        });
    }

    private void end(Message.Failure why) {
        stop();
        session.send(why);
    }
}
