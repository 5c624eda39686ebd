package dev.cinnabar.replication.net;

import dev.cinnabar.core.Address;
import io.netty.channel.Channel;
import java.util.function.Consumer;

/** Where a node is called by its peers. It belongs to the process, which closes it after the node. */
public interface Port {
    Address address();

    /** Starts accepting. {@code initializer} sets up each connection's pipeline, on its event loop. */
    void serve(Consumer<Channel> initializer);
}
