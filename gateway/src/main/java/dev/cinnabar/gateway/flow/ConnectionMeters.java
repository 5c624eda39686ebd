package dev.cinnabar.gateway.flow;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.concurrent.atomic.AtomicLong;

/** Counts the connections of one protocol. */
public final class ConnectionMeters {
    private final AtomicLong open = new AtomicLong();
    private final AtomicLong accepted = new AtomicLong();
    final Counter stalled;
    final Counter overloaded;
    final Complaints malformed;

    public ConnectionMeters(MeterRegistry meters, String protocol) {
        Gauge.builder("cinnabar.client.connections", open, AtomicLong::get)
                .description("Open client connections")
                .tag("protocol", protocol)
                .register(meters);
        FunctionCounter.builder("cinnabar.client.connections.accepted", accepted, AtomicLong::get)
                .description("Client connections accepted")
                .tag("protocol", protocol)
                .register(meters);
        stalled = dropped(meters, protocol, "stalled");
        overloaded = dropped(meters, protocol, "overloaded");
        malformed = new Complaints(meters, protocol);
        Budget.REQUESTS.report(meters);
        Budget.REPLIES.report(meters);
    }

    public long open() {
        return open.get();
    }

    public long accepted() {
        return accepted.get();
    }

    void opened() {
        accepted.incrementAndGet();
        open.incrementAndGet();
    }

    void closed() {
        open.decrementAndGet();
    }

    private static Counter dropped(MeterRegistry meters, String protocol, String cause) {
        return Counter.builder("cinnabar.client.connections.dropped")
                .description("Client connections that the node closed to protect itself")
                .tags("protocol", protocol, "cause", cause)
                .register(meters);
    }
}
