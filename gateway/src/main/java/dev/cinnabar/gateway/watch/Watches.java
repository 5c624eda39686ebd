package dev.cinnabar.gateway.watch;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.read.Log;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.gateway.flow.Sequel;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.channel.EventLoop;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** All the watchers of one node. */
public final class Watches {
    private static final Logger LOG = LoggerFactory.getLogger(Watches.class);
    /** Each costs a socket and a few hundred bytes, and every round may have to serve them all. */
    private static final int WATCHERS_MAX = 50_000;

    private final Reads reads;
    private final Map<EventLoop, Lane> lanes = new ConcurrentHashMap<>();
    private final AtomicInteger watchers = new AtomicInteger();
    private final Counter failures;

    public Watches(Reads reads, MeterRegistry meters) {
        this.reads = reads;
        Gauge.builder("cinnabar.watchers", watchers, AtomicInteger::get)
                .description("Open watches")
                .register(meters);
        failures = Counter.builder("cinnabar.watch.failures")
                .description("Watches ended because the node could not replay what they needed next")
                .register(meters);
    }

    /** A watch of what follows {@code after}. Fails if that cannot be replayed here. */
    public Sequel open(Topic topic, long after, Pace pace) {
        log().requireAfter(topic.database(), after);
        if (watchers.get() >= WATCHERS_MAX) {
            throw new CinnabarException(
                    ErrorCode.OVERLOADED, "this node has " + WATCHERS_MAX + " watchers already; use another");
        }
        return new Watcher(this, topic, after, pace);
    }

    void began(Prefix prefix) {
        reads.watchBegan(Arrays.copyOf(prefix.bytes(), prefix.length()));
    }

    void ended(Prefix prefix) {
        reads.watchEnded(Arrays.copyOf(prefix.bytes(), prefix.length()));
    }

    Log log() {
        return reads.log();
    }

    Lane lane(EventLoop loop) {
        return lanes.computeIfAbsent(loop, own -> new Lane(own, log(), watchers));
    }

    void failed(Throwable failure) {
        failures.increment();
        if (!(failure instanceof CinnabarException)) LOG.error("a watch failed unexpectedly", failure);
    }
}
