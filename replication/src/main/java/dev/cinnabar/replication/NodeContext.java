package dev.cinnabar.replication;

import dev.cinnabar.replication.net.Network;
import dev.cinnabar.store.files.DiskSpace;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.util.function.Consumer;

/**
 * What the process gives to a node of any role.
 *
 * @param memoryBytes the size of the memory tier
 * @param network for connections between nodes
 * @param onFatal stops the process, after a fault that the node must not run past
 */
public record NodeContext(
        String name,
        Path data,
        long memoryBytes,
        DiskSpace disk,
        ReplicationSettings replication,
        Network network,
        MeterRegistry meters,
        Consumer<Throwable> onFatal) {}
