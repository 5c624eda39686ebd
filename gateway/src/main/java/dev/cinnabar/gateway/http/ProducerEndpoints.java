package dev.cinnabar.gateway.http;

import dev.cinnabar.core.admin.Producers;
import java.util.List;

/** A root's producers. */
record ProducerEndpoints(Producers producers) {
    List<Route> routes() {
        return List.of();
    }
}
