package dev.cinnabar.gateway.flow;

import dev.cinnabar.core.Text;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts one protocol's malformed requests by cause, and logs one of each cause now and then. */
final class Complaints {
    private static final Logger LOG = LoggerFactory.getLogger(Complaints.class);
    private static final long QUIET_NANOS = TimeUnit.SECONDS.toNanos(10);

    private final String protocol;
    private final List<Counter> counters = new ArrayList<>();
    private final AtomicLongArray quietUntilNanos = new AtomicLongArray(Malformed.values().length);

    Complaints(MeterRegistry meters, String protocol) {
        this.protocol = protocol;
        for (Malformed cause : Malformed.values()) {
            quietUntilNanos.set(counters.size(), System.nanoTime());
            counters.add(Counter.builder("cinnabar.client.malformed")
                    .description("Requests that did not follow their protocol")
                    .tags("protocol", protocol, "cause", cause.label())
                    .register(meters));
        }
    }

    /** {@code client} is asked for its name only if a line is logged. */
    @SuppressWarnings("EnumOrdinal") // The counters are in the order of the causes.
    void add(Malformed cause, String detail, Supplier<String> client) {
        Counter counter = counters.get(cause.ordinal());
        counter.increment();
        long now = System.nanoTime();
        long until = quietUntilNanos.get(cause.ordinal());
        if (now - until < 0 || !quietUntilNanos.compareAndSet(cause.ordinal(), until, now + QUIET_NANOS)) return;
        LOG.warn(
                "a malformed {} request from {} ({}, {} so far): {}",
                protocol,
                client.get(),
                cause.label(),
                (long) counter.count(),
                Text.quote(detail));
    }
}
