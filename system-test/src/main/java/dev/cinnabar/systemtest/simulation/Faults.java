package dev.cinnabar.systemtest.simulation;

import static dev.cinnabar.systemtest.simulation.world.World.MILLISECOND;
import static dev.cinnabar.systemtest.simulation.world.World.SECOND;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Role;
import dev.cinnabar.systemtest.simulation.world.SimulatedMachine.Ending;
import dev.cinnabar.systemtest.simulation.world.World;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Does harm to a deployment, and what an operator does to one. Each fault ends by itself, and they overlap freely. */
final class Faults {
    private static final long HOUR_MILLIS = 3_600_000;

    /** By how often each is listed. */
    private static final List<Occurrence> KINDS = List.of(
            Occurrence.DISCONNECT,
            Occurrence.DISCONNECT,
            Occurrence.PARTITION,
            Occurrence.PARTITION,
            Occurrence.PARTITION,
            Occurrence.SLOW_LINK,
            Occurrence.SLOW_LINK,
            Occurrence.SLOW_DISK,
            Occurrence.PAUSE,
            Occurrence.CLOCK_JUMP,
            Occurrence.RESTART,
            Occurrence.KILL,
            Occurrence.POWER_CUT,
            Occurrence.POWER_CUT,
            Occurrence.POWER_CUT,
            Occurrence.LOST_DISK,
            Occurrence.ROTTEN_CACHE,
            Occurrence.RESHARDING,
            Occurrence.RESTORE,
            Occurrence.HOLD,
            Occurrence.HOLD);

    private final World world;
    private final Deployment deployment;
    private final Model model;
    private final Census census;
    private final long nanosMax;
    /** Each seed leaves some out, so that the rest are not always drowned by the same ones. */
    private final List<Occurrence> kinds;

    private Root.@Nullable Backup backup;
    private long healedNanos;

    /** No fault lasts longer than {@code nanosMax}. */
    Faults(World world, Deployment deployment, Model model, Census census, long nanosMax) {
        this.world = world;
        this.deployment = deployment;
        this.model = model;
        this.census = census;
        this.nanosMax = nanosMax;
        kinds = KINDS.stream()
                .filter(kind -> kind == Occurrence.DISCONNECT || !world.oneIn(3))
                .toList();
    }

    /** When the last of those so far will have ended. */
    long healedNanos() {
        return healedNanos;
    }

    void injectAny() {
        Root root = deployment.root();
        if (root != null && kinds.contains(Occurrence.RESTORE) && (backup == null || world.oneIn(3)))
            backup = root.backUp();
        Occurrence kind = world.anyOf(kinds);
        long nanos = world.between(10 * MILLISECOND, world.oneIn(2) ? SECOND : nanosMax);
        healedNanos = Math.max(healedNanos, world.nanos() + nanos);
        String what = inject(kind, world.anyOf(deployment.servers()), nanos);
        if (what == null) return;
        census.add(kind);
        world.tell(
                "FAULT",
                () -> "%s: %s (%d ms)".formatted(kind.name().toLowerCase(Locale.ROOT), what, nanos / MILLISECOND));
    }

    /** Returns what it has done, or null if that cannot be done now. */
    private @Nullable String inject(Occurrence kind, Server server, long nanos) {
        return switch (kind) {
            case DISCONNECT -> deployment.fabric().disconnectAny();
            case PARTITION -> partition(server, nanos);
            case SLOW_LINK -> slowLinks(server, nanos);
            case SLOW_DISK -> {
                server.host.disk().slowDown(nanos);
                yield server.toString();
            }
            case PAUSE -> pause(server, nanos);
            case CLOCK_JUMP -> jumpClock(server, nanos);
            case RESTART -> takeDown(server, Ending.STOP, nanos);
            case KILL -> takeDown(server, Ending.KILL, nanos);
            case POWER_CUT -> takeDown(server, Ending.POWER_CUT, nanos);
            case LOST_DISK -> loseDisk(server, nanos);
            case ROTTEN_CACHE -> rotCaches();
            case RESHARDING -> reshard(nanos);
            case RESTORE -> restore(nanos);
            case HOLD -> hold(nanos);
            default -> throw new IllegalArgumentException(kind + " is no fault");
        };
    }

    /** Cuts off one server, or it and some others; sometimes in one direction only. */
    private String partition(Server server, long nanos) {
        boolean alone = world.oneIn(2);
        List<Server> side = deployment.servers().stream()
                .filter(other -> other == server || (!alone && world.oneIn(2)))
                .toList();
        boolean bothWays = !world.oneIn(4);
        for (Server inside : side) {
            for (Server outside : deployment.servers()) {
                if (side.contains(outside)) continue;
                deployment.fabric().block(outside.host, inside.host, nanos);
                if (bothWays) deployment.fabric().block(inside.host, outside.host, nanos);
            }
        }
        return side + (bothWays ? " cut off" : " can only send");
    }

    private String slowLinks(Server server, long nanos) {
        for (Server other : deployment.servers()) {
            if (world.oneIn(2)) deployment.fabric().delay(server.host, other.host, nanos);
            if (world.oneIn(2)) deployment.fabric().delay(other.host, server.host, nanos);
        }
        return server.toString();
    }

    private static @Nullable String pause(Server server, long nanos) {
        Server.Life life = server.life();
        if (life == null) return null;
        life.machine.pause(nanos);
        return server.toString();
    }

    /** The root's clock is the one that the model goes by. */
    private @Nullable String jumpClock(Server server, long nanos) {
        Server.Life life = server.life();
        if (life == null || server.role == Role.ROOT) return null;
        long errorMillis = world.between(-2 * HOUR_MILLIS, 2 * HOUR_MILLIS);
        life.machine.misadjustClock(errorMillis);
        world.after(nanos, () -> life.machine.misadjustClock(0));
        return server + " by " + errorMillis + " ms";
    }

    private @Nullable String takeDown(Server server, Ending ending, long nanos) {
        if (server.life() == null) return null;
        server.end(ending);
        world.after(nanos, server::start);
        return server.toString();
    }

    private @Nullable String loseDisk(Server server, long nanos) {
        if (server.role == Role.ROOT || takeDown(server, Ending.POWER_CUT, nanos) == null) return null;
        server.loseDisk();
        return server.toString();
    }

    private @Nullable String rotCaches() {
        int values = deployment.servers().stream().mapToInt(Server::rotCache).sum();
        return values == 0 ? null : values + " values";
    }

    private @Nullable String reshard(long nanos) {
        List<Server> relays = deployment.servers().stream()
                .filter(server -> server.role == Role.RELAY)
                .toList();
        if (relays.isEmpty()) return null;
        restartWithin(relays, nanos);
        return deployment.reshard() + " shards";
    }

    /** The new database goes on from the backup, so its versions name other values than the old one's did. */
    private @Nullable String restore(long nanos) {
        Server root = deployment.rootServer();
        if (backup == null || takeDown(root, Ending.POWER_CUT, nanos / 4) == null) return null;
        root.loseDisk();
        Model.State old = requireNonNull(
                model.of(backup.head().database()).at(backup.head().index()));
        Root.Backup restored = backup.renamed(
                new DatabaseId(world.random().nextLong(), world.random().nextLong()));
        model.restored(new Model.State(restored.head(), old.values()));
        deployment.restoreFrom(restored);
        restartWithin(
                deployment.servers().stream().filter(server -> server != root).toList(), nanos);
        return "database %s from index %d"
                .formatted(restored.head().database(), restored.head().index());
    }

    private @Nullable String hold(long nanos) {
        Model.Era era = model.current();
        boolean hasRing = deployment.servers().stream().anyMatch(server -> server.delayMillis > 0);
        if (!hasRing || era.orders.isHeld()) return null;
        era.orders = era.orders.held(world.millis(), era.last().head().index(), "");
        world.after(
                nanos, () -> era.orders = era.orders.resumed(era.last().head().index()));
        return "at index " + era.last().head().index();
    }

    /** One that is down at its moment takes the new settings when it starts. */
    private void restartWithin(List<Server> servers, long nanos) {
        for (Server server : servers)
            world.after(
                    world.between(0, nanos - 5 * MILLISECOND), () -> takeDown(server, Ending.STOP, 5 * MILLISECOND));
    }
}
