package dev.cinnabar.gateway.memcached;

import dev.cinnabar.core.node.Node;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.channel.Channel;

/** Serves a node's reads to memcached clients. */
public final class MemcachedGateway {
    private final Node node;
    private final Stats stats;

    /** {@code version} is Cinnabar's own, which {@code stats} reports. */
    public MemcachedGateway(Node node, String version, MeterRegistry meters) {
        this.node = node;
        this.stats = new Stats(node, version, meters);
    }

    /** What a connection is sent that will not be taken over. */
    public static String refusal(String why) {
        return "SERVER_ERROR " + why + "\r\n";
    }

    /** Takes over a newly accepted connection. */
    public void serve(Channel channel) {
        var connection = new MemcachedConnection(channel, node.reads(), stats);
        channel.pipeline().addLast(connection.endOfInputWatch(), connection);
    }
}
