package dev.cinnabar.systemtest.simulation;

import static dev.cinnabar.systemtest.simulation.world.World.MILLISECOND;
import static dev.cinnabar.systemtest.simulation.world.World.SECOND;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.systemtest.simulation.world.Finding;
import dev.cinnabar.systemtest.simulation.world.NodeLogs;
import dev.cinnabar.systemtest.simulation.world.SimulatedMachine;
import dev.cinnabar.systemtest.simulation.world.World;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One seed: the fleet starts, is read and written under faults, and once those have ended must come to the root's state. */
final class Simulation {
    /** Longer than any one thing that a node waits out, such as an upstream that it has passed over. */
    private static final long HEALING_NANOS_MAX = 90 * SECOND;

    private final World world;
    private final Model model;
    private final Keys keys;
    private final Deployment deployment;
    private final Writer writer;
    private final Reader reader;
    private final Faults faults;
    private final long troubleNanos;
    /** How much more time there is between writes, reads and faults than usual. */
    private final int sparseness;

    private Simulation(World world, Path directory, Census census) {
        this.world = world;
        model = new Model(
                new DatabaseId(world.random().nextLong(), world.random().nextLong()));
        keys = new Keys(world);
        var referee = new Referee(world, model, census);
        deployment = new Deployment(world, model, referee, directory);
        writer = new Writer(world, model, keys, census);
        reader = new Reader(world, model, keys, referee, census);
        // A few are long enough for an upstream to count as stale, which takes 30 s.
        boolean isLong = world.oneIn(50);
        troubleNanos = (isLong ? 36 : 4) * SECOND;
        sparseness = isLong ? 5 : 1;
        faults = new Faults(world, deployment, model, census, (isLong ? 36 : 4) * SECOND);
    }

    /**
     * Returns the hash of all that happened, or throws a {@link Finding}.
     *
     * @param transcript is given what happens, line by line
     */
    static long run(long seed, Census census, @Nullable Consumer<String> transcript) throws IOException {
        var world = new World(seed, transcript);
        Path directory =
                Files.createTempDirectory(scratch(), "cinnabar-simulation").toRealPath();
        try (var unused = NodeLogs.into(world)) {
            new Simulation(world, directory, census).play();
            return world.traceHash();
        } catch (RuntimeException e) {
            throw new Finding("a node threw " + e, e);
        } finally {
            DurableFiles.deleteTree(directory);
        }
    }

    /** The nodes sync their small files, which on a real disk would take most of the time. */
    private static Path scratch() {
        Path memory = Path.of("/dev/shm");
        return Files.isWritable(memory) ? memory : Path.of(System.getProperty("java.io.tmpdir"));
    }

    private void play() {
        try {
            world.after(0, this::begin);
            world.run(troubleNanos);
            world.run(Math.max(0, faults.healedNanos() - world.nanos()) + MILLISECOND);
            heal();
        } finally {
            deployment.servers().forEach(server -> server.end(SimulatedMachine.Ending.KILL));
        }
        world.run(0);
    }

    private void begin() {
        deployment.rootServer().start();
        if (!world.oneIn(4)) writer.write(requireNonNull(deployment.root()), keys.all());
        for (Server server : deployment.servers()) {
            if (server.life() == null) world.after(world.between(0, 50 * MILLISECOND), server::start);
        }
        repeat(world.anyOf(List.of(150, 400)) * MILLISECOND, this::write);
        world.after(world.oneIn(8) ? 0 : SECOND / 2, () -> repeat(40 * MILLISECOND, this::read));
        repeat(world.anyOf(List.of(600, 1600)) * MILLISECOND, faults::injectAny);
    }

    /** At random moments, until the trouble ends. */
    private void repeat(long gapNanosMax, Runnable action) {
        world.after(world.between(1, gapNanosMax * sparseness), () -> {
            if (world.nanos() >= troubleNanos) return;
            action.run();
            repeat(gapNanosMax, action);
        });
    }

    private void write() {
        Root root = deployment.root();
        for (long left = world.oneIn(8) ? world.between(2, 6) : 1; root != null && left > 0; left--) writer.write(root);
    }

    /** Sometimes all ask for the same keys at once, as they do when a key has just become popular. */
    private void read() {
        List<Key> wanted = keys.some(world.oneIn(2) ? 1 : 8);
        for (Server server : world.oneIn(12) ? deployment.servers() : List.of(world.anyOf(deployment.servers()))) {
            Server.Life life = server.life();
            if (life != null && life.isResponsive()) reader.readAnyhow(life, wanted);
        }
    }

    /** One more write must reach every node, each must then give every key, and no read may be left hanging. */
    private void heal() {
        world.tell("HEALED", () -> "every fault has ended");
        world.after(0, () -> writer.write(requireNonNull(deployment.root())));
        world.run(0);
        Head root = model.current().last().head();
        List<Server.Life> lives = deployment.servers().stream()
                .map(server -> requireNonNull(server.life()))
                .toList();
        await(lives, life -> root.equals(life.head), "has not reached the root's index " + root.index());
        var answered = new ArrayList<Server.Life>();
        await(
                lives,
                life -> {
                    if (life.readsUnderWay == 0 && !answered.contains(life))
                        reader.read(life, keys.all(), 0, () -> answered.add(life));
                    return life.readsUnderWay == 0 && answered.contains(life);
                },
                "leaves a read hanging, or cannot give every key");
    }

    private void await(List<Server.Life> lives, Predicate<Server.Life> isDone, String otherwise) {
        long deadline = world.nanos() + HEALING_NANOS_MAX;
        var left = new ArrayList<>(lives);
        for (left.removeIf(isDone); !left.isEmpty(); left.removeIf(isDone)) {
            if (world.nanos() > deadline) {
                Server.Life life = left.get(0);
                world.fail("long after the last fault, %s %s; its problem: %s"
                        .formatted(life.server, otherwise, life.node.status().problem()));
            }
            world.run(100 * MILLISECOND);
        }
    }
}
