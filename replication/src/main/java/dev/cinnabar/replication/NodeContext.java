package dev.cinnabar.replication;

import dev.cinnabar.replication.link.AddressBook;
import dev.cinnabar.replication.link.Links;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.store.Machine;
import dev.cinnabar.store.RealMachine;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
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
        Consumer<Throwable> onFatal,
        Machine machine) {
    /** On the real machine. */
    public NodeContext(
            String name,
            Path data,
            long memoryBytes,
            DiskSpace disk,
            ReplicationSettings replication,
            Network network,
            MeterRegistry meters,
            Consumer<Throwable> onFatal) {
        this(name, data, memoryBytes, disk, replication, network, meters, onFatal, new RealMachine());
    }

    /** The caller closes {@code directory} after the store. */
    public Store openStore(DataDirectory directory) {
        return new Store(directory, memoryBytes, machine);
    }

    public Links newLinks(Identity self, AddressBook book) {
        return new Links(machine, network, self, replication.protocolMax(), book);
    }
}
