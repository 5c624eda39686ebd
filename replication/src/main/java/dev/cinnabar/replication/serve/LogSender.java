package dev.cinnabar.replication.serve;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import java.util.concurrent.atomic.AtomicBoolean;

/** Sends the log to one subscriber, never more than a window ahead of what it has applied. Confined to its event loop. */
final class LogSender {
    private final LogFeed feed;
    private final Session session;
    private final DatabaseId database;
    private final AtomicBoolean woken = new AtomicBoolean();
    private final Runnable wake = this::wake;
    private long sentIndex;
    private long unacknowledgedBytes;
    private boolean reading;
    private boolean stopped;

    /** The first batch is sent once the event loop has finished what it is doing. */
    LogSender(LogFeed feed, Session session, LogMessage.Subscribe request) {
        this.feed = feed;
        this.session = session;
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
    }

    private void wake() {
        if (woken.getAndSet(true)) return;
        session.later(() -> {
            woken.set(false);
            pump();
        });
    }

    private void pump() {
        while (!stopped && !reading && unacknowledgedBytes < LogMessage.WINDOW_BYTES && sentIndex < feed.lastIndex()) {
            // An honest subscriber cannot have acknowledged bytes that are still waiting here.
            if (session.backlogBytes() > 8L * LogMessage.WINDOW_BYTES + LogRecord.BYTES_MAX) {
                session.close("it acknowledges a log that it has not read");
                return;
            }
            LogFeed.Encoded shared = feed.sharedAfter(database, sentIndex);
            if (shared == null) read();
            else send(shared);
        }
    }

    private void read() {
        reading = true;
        feed.read(new LogMessage.ReadLog(database, sentIndex, 0))
                .whenComplete((batch, failure) -> session.later(() -> {
                    reading = false;
                    if (stopped) return;
                    if (failure != null) {
                        end(Message.Failure.of(failure));
                    } else if (batch.records().isEmpty()) {
                        end(new Message.Failure(
                                ErrorCode.UNAVAILABLE, "its upstream does not have index " + (sentIndex + 1) + " yet"));
                    } else {
                        send(LogFeed.Encoded.of(batch));
                        pump();
                    }
                }));
    }

    private void send(LogFeed.Encoded batch) {
        session.send(batch.frames());
        batch.frames().release();
        sentIndex = batch.lastIndex();
        unacknowledgedBytes += batch.recordBytes();
    }

    private void end(Message.Failure why) {
        stop();
        session.send(why);
    }
}
