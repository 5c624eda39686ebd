package dev.cinnabar.replication.counts;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.counts.CountRow;
import dev.cinnabar.core.counts.CountRow.Span;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.wire.CountMessage;
import dev.cinnabar.replication.wire.Message;
import java.time.Duration;
import java.util.List;
import java.util.function.LongFunction;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A bridge's word to its source's reports: keys leave here for readers who are counted at another root. It goes up as a
 * batch of counts does.
 *
 * <p>Bridges that say the same share a sender, and number their batches by the time. So an upstream passes over only what
 * it has heard already, and restarts add nothing to its list of senders.
 */
public final class Outflow {
    private static final Duration PERIOD = Duration.ofMinutes(1);
    private static final Duration CALL_TIMEOUT = Duration.ofSeconds(10);
    private static final long MIRRORS = 0;
    private static final Logger LOG = LoggerFactory.getLogger(Outflow.class);

    private final long sender;
    private final LongFunction<CountRow> rowUntil;
    private long dueNanos = System.nanoTime();

    private Outflow(long sender, LongFunction<CountRow> rowUntil) {
        this.sender = sender;
        this.rowUntil = rowUntil;
    }

    /** Another cluster keeps a copy of these keys, as a watch does. */
    public static Outflow ofKeys(byte[] prefix) {
        return new Outflow(
                Key.hash(prefix, 0, prefix.length) | 1,
                now -> new CountRow.Watched(CountSettings.DEFAULT_SITE, prefix, now));
    }

    /** From now on, some of this database's nodes may follow a mirror. */
    public static Outflow toMirror() {
        long since = System.currentTimeMillis();
        return new Outflow(
                MIRRORS,
                now -> new Span(MIRRORS, "bridge", CountSettings.DEFAULT_SITE, since, Span.Kind.MIRRORED, since, now));
    }

    /** Never blocks. A refusal does not stop the bridge: it is tried again. */
    public void tellIfDue(Upstream upstream) {
        if (System.nanoTime() - dueNanos < 0) return;
        dueNanos = System.nanoTime() + PERIOD.toNanos();
        long now = System.currentTimeMillis();
        byte[] batch = new CountBatch(sender, now, now, now, List.of(rowUntil.apply(now))).encode();
        var unused = upstream.session()
                .call(new CountMessage.Knock(), CountMessage.Ready.class, CALL_TIMEOUT)
                .thenCompose(ready -> upstream.session()
                        .call(new CountMessage.Offer(ready.spool(), batch), Message.Done.class, CALL_TIMEOUT))
                .whenComplete((done, failure) -> {
                    if (failure != null)
                        LOG.warn(
                                "cannot tell the {} that its keys are read elsewhere, which its reports should know: {}",
                                upstream,
                                CinnabarException.describe(failure));
                });
    }
}
