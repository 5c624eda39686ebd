package dev.cinnabar.ops.server;

import dev.cinnabar.analytics.Collector;
import dev.cinnabar.bridge.sink.Outage;
import dev.cinnabar.core.Address;
import dev.cinnabar.gateway.api.AuxiliaryRoutes;
import dev.cinnabar.gateway.http.AccessPolicy;
import dev.cinnabar.gateway.http.HttpGateway;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.replication.net.Tenure;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The meters of a collector or a bridge, and the HTTP listener that it may have. */
public final class AuxiliaryListener implements AutoCloseable {
    private final Metrics metrics = new Metrics();
    private final Network clients = new Network("client", 1);
    private @Nullable Listener listener;

    public MeterRegistry meters() {
        return metrics.registry();
    }

    /** Returns the address with its real port. */
    public Address serve(Address.Tcp address, Protection protection, AccessPolicy policy, Collector collector) {
        return serve(
                address,
                protection,
                policy,
                AuxiliaryRoutes.ofCollector(collector, collector::problem, metrics::scrape));
    }

    public void serveBridge(Address.Tcp address, Protection protection, AccessPolicy policy) {
        FunctionCounter.builder("cinnabar.bridge.retries", this, own -> Outage.retries())
                .description("Times that this bridge lost its source or its root, and tried again")
                .register(meters());
        Address bound = serve(address, protection, policy, AuxiliaryRoutes.ofBridge(metrics::scrape));
        LoggerFactory.getLogger(AuxiliaryListener.class).info("serving metrics at http://{}/metrics", bound);
    }

    private Address serve(Address.Tcp address, Protection protection, AccessPolicy policy, AuxiliaryRoutes routes) {
        listener = clients.bindForClients(address, protection.http(), Tenure.SOLE);
        listener.refusingWith(HttpGateway::refusal).serve(new HttpGateway(routes, policy, meters())::serve);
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
