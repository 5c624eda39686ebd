package dev.cinnabar.bench.rig;

import static java.util.Objects.requireNonNull;
import static org.awaitility.Awaitility.await;

import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.core.Role;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Sandbox;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** One benchmark's run: its directory, its processes and its rows. Only the rows outlive it. */
public final class Rig implements AutoCloseable {
    private static final Duration QUICK_TIME = Duration.ofMillis(300);
    /** For work that grows with the data, such as a copy. */
    private static final Duration LONG_PATIENCE = Duration.ofMinutes(20);

    private final String name;
    private final Conditions conditions;
    private final Path directory;
    private final Sandbox sandbox;
    private final Cores cores;
    private final Deque<AutoCloseable> owned = new ArrayDeque<>();
    private final List<Measurement> measurements = new ArrayList<>();
    private final Set<String> setting = new LinkedHashSet<>();
    private final StolenTime stolen = new StolenTime();
    private final long startNanos = System.nanoTime();
    private final Thread onInterrupt = new Thread(this::abandon);

    public Rig(String name, Conditions conditions) throws IOException {
        this.name = name;
        this.conditions = conditions;
        directory = Files.createTempDirectory(conditions.scratch(), "cinnabar-bench-");
        sandbox = new Sandbox(directory);
        Runtime.getRuntime().addShutdownHook(onInterrupt);
        cores = own(new Cores(sandbox));
        setting.addAll(Machine.describe(sandbox));
        if (conditions.quick()) mention("**a quick run, whose figures mean nothing**");
        if (!conditions.javaOptions().isBlank()) mention("**CINNABAR_JAVA_OPTS=" + conditions.javaOptions() + "**");
    }

    public Sandbox sandbox() {
        return sandbox;
    }

    public Cores cores() {
        return cores;
    }

    /** Only for a benchmark that {@link Benchmark#needsTraces}. */
    public Path traces() {
        return requireNonNull(conditions.traces());
    }

    public boolean isQuick() {
        return conditions.quick();
    }

    public int rounds() {
        return conditions.rounds();
    }

    public int size(int full, int quick) {
        return isQuick() ? quick : full;
    }

    /** This many seconds, or a moment in a quick run. */
    public Duration seconds(int full) {
        return isQuick() ? QUICK_TIME : Duration.ofSeconds(full);
    }

    /** A node that is yet to be started, with the user's JVM options. */
    public NodeProcess node(Role role, String nodeName) {
        return adopt(sandbox.node(role, nodeName));
    }

    /** Gives a node the user's JVM options, and in the end a SIGTERM, so that a profiler can write its file. */
    public NodeProcess adopt(NodeProcess node) {
        own(() -> {
            if (!node.isRunning()) return;
            Processes.thaw(sandbox, List.of(node.process()));
            node.stop();
        });
        return setJavaOptions(node, "");
    }

    /** From the node's next start on. The user's options follow these, and so override them. */
    public NodeProcess setJavaOptions(NodeProcess node, String options) {
        String users = conditions.javaOptions().replace("{node}", name + "-" + node);
        return node.variable("CINNABAR_JAVA_OPTS", options + " " + users);
    }

    /** Closes it with the rig, before whatever was owned earlier. */
    public <T extends AutoCloseable> T own(T part) {
        owned.push(part);
        return part;
    }

    /** Waits for a node to finish long work, and fails early if it dies. */
    public void awaitLong(NodeProcess node, String what, Callable<Boolean> done) {
        await(node + " " + what)
                .atMost(LONG_PATIENCE)
                .pollInterval(Duration.ofMillis(50))
                .pollInSameThread()
                .dontCatchUncaughtExceptions()
                .ignoreException(UncheckedIOException.class)
                .failFast(node + " has died", () -> !node.isRunning())
                .until(done);
    }

    /** Tells the user what is going on. */
    public void say(String progress) {
        System.err.printf(
                "%s, %d s: %s%n",
                name, Duration.ofNanos(System.nanoTime() - startNanos).toSeconds(), progress);
    }

    /** Adds a peer's version, or the like, to the report's setting. */
    public void mention(String fact) {
        setting.add(fact);
    }

    public void report(Measurement measurement) {
        measurements.add(measurement);
        say(measurement.workload() + ": "
                + measurement.unit().format(measurement.subject().median()));
    }

    public List<Measurement> measurements() {
        return List.copyOf(measurements);
    }

    public List<String> setting() {
        return Stream.concat(setting.stream(), Stream.of(stolen.percent() + "% of processor time stolen by the host"))
                .toList();
    }

    @Override
    public void close() {
        while (!owned.isEmpty()) {
            try {
                owned.pop().close();
            } catch (Exception e) {
                say("could not clean up: " + e.getMessage());
            }
        }
        sandbox.close();
        delete(directory);
        Runtime.getRuntime().removeShutdownHook(onInterrupt);
    }

    /** Frees the disk that a stopped node or a data set takes. */
    public void delete(Path tree) {
        try (Stream<Path> files = Files.walk(tree)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) Files.deleteIfExists(file);
        } catch (IOException | UncheckedIOException e) {
            say("could not delete " + tree + ": " + e.getMessage());
        }
    }

    /** True once the user has interrupted the run. Whatever fails after that is no news. */
    public boolean isAbandoned() {
        return onInterrupt.getState() != Thread.State.NEW;
    }

    /** Ctrl-C must not leave gigabytes behind, and they can go only once their writers have. */
    private void abandon() {
        List<ProcessHandle> children = ProcessHandle.current().children().toList();
        children.forEach(ProcessHandle::destroyForcibly);
        children.forEach(child -> child.onExit().join());
        delete(directory);
    }
}
