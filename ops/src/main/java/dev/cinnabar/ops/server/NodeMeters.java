package dev.cinnabar.ops.server;

import dev.cinnabar.core.Role;
import dev.cinnabar.core.node.Node;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;

/** What a node's status says in words, as numbers that an alert can use. */
final class NodeMeters {
    private NodeMeters() {}

    static void register(Node node, Role role, String name, MeterRegistry meters) {
        Gauge.builder("cinnabar.node.info", () -> 1)
                .description("Always 1; its labels say what this node is")
                .tags("role", role.label(), "name", name, "version", Release.version())
                .register(meters);
        Gauge.builder("cinnabar.ready", () -> node.status().notReady() == null ? 1 : 0)
                .description("1 while /readyz passes")
                .register(meters);
        Gauge.builder("cinnabar.problem", () -> node.status().problem() == null ? 0 : 1)
                .description("1 while /v1/status names a problem")
                .register(meters);
    }
}
