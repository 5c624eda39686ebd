package dev.cinnabar.ops.server;

import dev.cinnabar.analytics.Collector;
import dev.cinnabar.core.Address;
import dev.cinnabar.gateway.http.AccessPolicy;
import dev.cinnabar.gateway.http.CollectorRoutes;
import dev.cinnabar.gateway.http.HttpGateway;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.replication.net.Tenure;
import io.micrometer.core.instrument.MeterRegistry;
import org.jspecify.annotations.Nullable;

/** A collector's meters, and the HTTP listener that it may have. */
public final class CollectorListener implements AutoCloseable {
    private final Metrics metrics = new Metrics();
    private final Network clients = new Network("client", 1);
    private @Nullable Listener listener;

    public MeterRegistry meters() {
        return metrics.registry();
    }

    /** Returns the address with its real port. */
    public Address serve(Address.Tcp address, Protection protection, AccessPolicy policy, Collector collector) {
        var routes = new CollectorRoutes(collector, collector::problem, metrics::scrape);
        listener = clients.bindForClients(address, protection.http(), Tenure.SOLE);
        listener.serve(new HttpGateway(routes, policy, meters())::serve);
        return listener.address();
    }

    @Override
    public void close() {
        try (metrics;
                clients) {
            if (listener != null) listener.close();
        }
    }
}
