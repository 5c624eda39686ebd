package dev.cinnabar.systemtest.simulation;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.ReplicationSettings;
import dev.cinnabar.replication.copy.CopySettings;
import dev.cinnabar.replication.net.Port;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.store.files.Facts;
import dev.cinnabar.store.memory.MemoryTier;
import dev.cinnabar.store.state.Tables;
import dev.cinnabar.systemtest.simulation.world.Host;
import dev.cinnabar.systemtest.simulation.world.SimulatedMachine;
import dev.cinnabar.systemtest.simulation.world.World;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** A host of the fleet, and the node that is started on it again and again. */
final class Server {
    /** Starts the node with the settings of the moment. */
    @FunctionalInterface
    interface Starter {
        Node start(NodeContext context, Port peer);
    }

    /** One run of its process. */
    static final class Life {
        final Server server;
        final SimulatedMachine machine;
        final Node node;
        final MeterRegistry meters;
        /** The last head that the node has been seen at, and the one before. */
        @Nullable
        Head head;

        @Nullable
        Head formerHead;
        /** The latest {@linkplain Model.Era#place place} that a read has returned. */
        long readPlace;

        int readsUnderWay;

        private Life(Server server, SimulatedMachine machine, Node node, MeterRegistry meters) {
            this.server = server;
            this.machine = machine;
            this.node = node;
            this.meters = meters;
        }

        boolean isResponsive() {
            return machine.isAlive() && !machine.isPaused();
        }
    }

    private static final long MEMORY_BYTES = MemoryTier.BYTES_MIN;
    private static final String CACHE = "cache";
    private static final String CACHED_VALUES = "values";

    final Host host;
    final Role role;
    /** That of its ring; 0 outside it. */
    final long delayMillis;

    private final World world;
    private final Path data;
    private final ReplicationSettings replication;
    private final Starter starter;
    private final Referee referee;
    private @Nullable Life life;
    private @Nullable Head lastHead;

    Server(World world, Host host, Role role, long delayMillis, Path data, Starter starter, Referee referee) {
        this.world = world;
        this.host = host;
        this.role = role;
        this.delayMillis = delayMillis;
        this.data = data;
        this.starter = starter;
        this.referee = referee;
        // At this rate a page is as small as it can be, so a copy takes several, and writes come between them.
        var copies = world.oneIn(3) ? CopySettings.UNRESTRAINED : new CopySettings(32 << 10, null);
        replication = new ReplicationSettings(Message.VERSION_MAX, copies, null);
    }

    /** Null while it is down. */
    @Nullable
    Life life() {
        return life;
    }

    void start() {
        world.tell(host.name(), () -> "starts");
        if (!DataDirectory.isAt(data)) claimDirectory();
        var machine = new SimulatedMachine(world, host);
        var meters = new SimpleMeterRegistry();
        var context = new NodeContext(
                host.name(),
                data,
                MEMORY_BYTES,
                new DiskSpace(data, 0L),
                replication,
                machine.network(),
                meters,
                bug -> world.fail(host + " has stopped on " + bug, bug),
                machine);
        life = new Life(this, machine, starter.start(context, machine.network()), meters);
        referee.started(life, lastHead);
    }

    /** Does nothing if it is down. */
    void end(SimulatedMachine.Ending ending) {
        Life ended = life;
        if (ended == null) return;
        life = null;
        lastHead = ended.head;
        referee.ending(ended);
        ended.machine.end(ending, ended.node::close);
    }

    /** While it is down. */
    void loseDisk() {
        lastHead = null;
        try {
            DurableFiles.deleteTree(data);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** True for as long as the cache on disk has these bytes under this name, from now on and without a break. */
    BooleanSupplier keepsCached(Key key, long version, byte[] bytes) {
        return host.disk().keeps(data.resolve(CACHE), CACHED_VALUES, Tables.valueKey(key, version), bytes);
    }

    /** Returns how many cached values now have a wrong bit. */
    int rotCache() {
        return host.disk().rot(data.resolve(CACHE), CACHED_VALUES);
    }

    @Override
    public String toString() {
        return host.name();
    }

    /** A node's id decides its rank among its peers, so it must come from the seed. */
    private void claimDirectory() {
        try {
            Facts.write(
                    Files.createDirectories(data).resolve("cinnabar"),
                    Map.of(
                            "role", role.label(),
                            "engine", EngineKind.ROCKSDB.label(),
                            "node", "%016x".formatted(world.random().nextLong())));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
