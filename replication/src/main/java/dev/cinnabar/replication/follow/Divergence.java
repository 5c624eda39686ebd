package dev.cinnabar.replication.follow;

import dev.cinnabar.core.Head;
import dev.cinnabar.replication.link.Routes;
import dev.cinnabar.store.Store;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;

/**
 * Meters the two ways in which a node learns that it has parted from an upstream: at the same index their heads differ,
 * and from one that is ahead comes a log that does not continue this node's.
 */
final class Divergence {
    private final Counter rejections;

    Divergence(Store store, Routes routes, MeterRegistry meters) {
        Gauge.builder("cinnabar.diverged.upstreams", () -> {
                    Head own = store.head();
                    return routes.groups().stream()
                            .flatMap(List::stream)
                            .filter(upstream -> upstream.divergesFrom(own))
                            .count();
                })
                .description("Upstreams with another log hash or state digest at this node's index")
                .register(meters);
        rejections = Counter.builder("cinnabar.upstream.rejections")
                .description("Times that an upstream was passed over because its log or copy failed a check")
                .register(meters);
    }

    void rejected() {
        rejections.increment();
    }
}
