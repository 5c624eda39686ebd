package dev.cinnabar.replication.follow;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The log as it arrives from one upstream. An event loop adds to it, and the follower's thread takes from it. */
final class Subscription {
    private static final Duration TIMEOUT = Duration.ofSeconds(10);
    private static final long QUEUED_BYTES_MAX =
            (long) LogMessage.WINDOW_BYTES + LogMessage.BATCH_BYTES + LogRecord.BYTES_MAX;

    private final Upstream upstream;
    private final Runnable wake;
    private List<byte[]> queued = new ArrayList<>();
    private long queuedBytes;
    /** Until the upstream has accepted, whatever arrives belongs to an earlier subscription. */
    private boolean accepted;

    private @Nullable CinnabarException failure;
    private long unacknowledgedBytes;

    Subscription(Upstream upstream, Runnable wake) {
        this.upstream = upstream;
        this.wake = wake;
    }

    void start(Head own) {
        Session session = upstream.session();
        // On the event loop, so that the acceptance is seen before the batch that follows it.
        session.onLoop(
                () -> session.call(new LogMessage.Subscribe(own.database(), own.index()), Message.Done.class, TIMEOUT)
                        .whenComplete((done, refusal) -> answered(refusal)));
    }

    Upstream upstream() {
        return upstream;
    }

    void notice(Message notice) {
        synchronized (this) {
            if (!accepted || failure != null) return;
            if (notice instanceof Message.Failure end) {
                failure = end.toException();
            } else if (notice instanceof LogMessage.Batch batch) {
                queuedBytes += batch.bytes();
                if (queuedBytes <= QUEUED_BYTES_MAX) queued.addAll(batch.records());
                else failure = new CinnabarException(ErrorCode.DAMAGED, "it sends more than its window");
            } else {
                return;
            }
        }
        wake.run();
    }

    /** The records that have arrived. Once there are no more and the subscription has ended, throws the reason. */
    synchronized List<byte[]> take() {
        if (queued.isEmpty() && failure != null) throw failure;
        List<byte[]> records = queued;
        queued = new ArrayList<>();
        queuedBytes = 0;
        return records;
    }

    /** Acknowledgements are gathered, so a trickle of small transactions sends almost none. */
    void applied(List<byte[]> records) {
        for (byte[] record : records) unacknowledgedBytes += record.length;
        if (unacknowledgedBytes < LogMessage.WINDOW_BYTES / 8) return;
        upstream.session().send(new LogMessage.Ack(unacknowledgedBytes));
        unacknowledgedBytes = 0;
    }

    void cancel() {
        upstream.session().send(new LogMessage.Unsubscribe());
    }

    private synchronized void answered(@Nullable Throwable refusal) {
        accepted = refusal == null;
        if (refusal != null) failure = Message.Failure.of(refusal).toException();
    }
}
