package dev.cinnabar.systemtest.soak;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.store.files.FileTrouble;
import dev.cinnabar.systemtest.Cluster;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.abuse.Probe;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

@Command(
        name = "soak",
        description = {
            "Keeps a root, a replica, a relay and a proxy under steady load, checks their answers, and fails if any one's"
                    + " heap, native memory, descriptors, threads or disk still grow after warm-up.",
            "It needs Linux, 3 GB of memory and 4 GB of disk."
        },
        footer = {"", "Example:", "  bin/prove soak --time 20m"})
public final class SoakCommand implements Callable<Integer> {
    private static final int SAMPLES = 150;
    private static final Duration SAMPLE_PERIOD_MIN = Duration.ofSeconds(3);

    @Option(names = "--time", paramLabel = "TIME", defaultValue = "20m", description = "How long. Default: 20m.")
    Duration time = Duration.ZERO;

    @Option(
            names = "--pace",
            paramLabel = "N",
            description = "Multiplies the bytes written, 2.5 MB a second. Default: 1.")
    double pace = 1;

    @Option(names = "--seed", paramLabel = "N", description = "Picks the keys and values. Default: 1.")
    long seed = 1;

    @Option(
            names = "--csv",
            paramLabel = "FILE",
            description = "Where the samples go. Default: system-test/target/soak.csv.")
    Path csv = Path.of("system-test/target/soak.csv");

    @Spec
    @SuppressWarnings("NullAway.Init") // Set by picocli.
    CommandSpec spec;

    @Override
    public Integer call() throws IOException {
        if (time.compareTo(SAMPLE_PERIOD_MIN.multipliedBy(2L * Trend.SAMPLES_MIN)) < 0)
            throw new ParameterException(spec.commandLine(), "--time must be at least 1m");
        if (!(pace >= 0.1 && pace <= 100))
            throw new ParameterException(spec.commandLine(), "--pace must be from 0.1 to 100");
        PrintWriter out = spec.commandLine().getOut();
        PrintWriter samples = openCsv();
        Path directory = Files.createTempDirectory("soak");
        List<String> findings;
        try (samples;
                var sandbox = new Sandbox(directory)) {
            findings = soak(start(sandbox), samples, out);
        } catch (RuntimeException | IOException e) {
            findings = List.of(CinnabarException.describe(e));
        }
        out.println("samples: " + csv);
        findings.forEach(finding -> out.println("FAILED: " + finding));
        if (findings.isEmpty()) delete(directory);
        else
            out.printf(
                    "data and logs: %s%nreplay: bin/prove soak --time %ds --pace %s --seed %d%n",
                    directory, time.toSeconds(), pace, seed);
        out.flush();
        return findings.isEmpty() ? 0 : 1;
    }

    private PrintWriter openCsv() {
        try {
            return new PrintWriter(Files.newBufferedWriter(csv));
        } catch (IOException e) {
            throw new ParameterException(
                    spec.commandLine(), "cannot write --csv " + csv + ": " + FileTrouble.explain(e));
        }
    }

    /** Every cap that has a flag is small enough to be reached during warm-up. */
    private static Cluster start(Sandbox sandbox) {
        Cluster cluster = Cluster.plan(sandbox, 1);
        for (NodeProcess node : cluster.nodes()) {
            node.variable("CINNABAR_JAVA_OPTS", "-Xms256m -Xmx256m -XX:+AlwaysPreTouch " + Probe.JAVA_OPTIONS)
                    .flag("--memory", "8MB")
                    .flag("--counts-interval", "2s")
                    .flag("--counts-size", "10MB");
        }
        for (NodeProcess node : List.of(cluster.roots().get(0), cluster.replica())) {
            node.flag("--history", "15s").flag("--log-retention", "1m").flag("--log-size", "100MB");
        }
        for (NodeProcess node : List.of(cluster.relay().flag("--log-size", "16MB"), cluster.proxy())) {
            node.flag("--cache-size", "20MB")
                    .flag("--recent-window", "2s")
                    .flag("--retention", "30s")
                    .flag("--shard-retention", "1m");
        }
        return cluster.start();
    }

    private List<String> soak(Cluster cluster, PrintWriter samples, PrintWriter out) throws IOException {
        var charts = new ArrayList<Chart>();
        try (var load = new Load(cluster, seed)) {
            load.fillBlockCaches();
            cluster.nodes().forEach(node -> charts.add(new Chart(node)));
            Duration busyBefore = busy();
            long startNanos = System.nanoTime();
            run(load, charts, samples);
            var taken = Duration.ofNanos(System.nanoTime() - startNanos);
            double cores = (double) busy().minus(busyBefore).toMillis() / (double) taken.toMillis();
            out.printf(Locale.ROOT, "%s, in %d s on %.2f cores%n%n", load, taken.toSeconds(), cores);
            return new Verdict(cluster, charts).print(out);
        } finally {
            charts.forEach(Chart::close);
        }
    }

    private void run(Load load, List<Chart> charts, PrintWriter samples) throws IOException {
        samples.println("seconds,node,"
                + Arrays.stream(Measure.values()).map(measure -> measure.label).collect(Collectors.joining(",")));
        long periodNanos = Math.max(time.toNanos() / SAMPLES, SAMPLE_PERIOD_MIN.toNanos());
        long startNanos = System.nanoTime();
        for (int taken = 0; taken < Trend.SAMPLES_MIN || System.nanoTime() - startNanos < time.toNanos(); taken++) {
            for (long endNanos = System.nanoTime() + periodNanos; System.nanoTime() - endNanos < 0; ) {
                long stepNanos = System.nanoTime();
                load.step((long) ((double) (stepNanos - startNanos) / 1e9 * pace * Load.BYTES_PER_SECOND));
                LockSupport.parkNanos(stepNanos + Load.STEP.toNanos() - System.nanoTime());
            }
            for (Chart chart : charts) {
                samples.print(Duration.ofNanos(System.nanoTime() - startNanos).toSeconds() + "," + chart.node());
                chart.sample().values().forEach(value -> samples.printf(Locale.ROOT, ",%.2f", value));
                samples.println();
            }
            samples.flush();
        }
    }

    /** The processor time of this process and the nodes. */
    private static Duration busy() {
        return Stream.concat(
                        Stream.of(ProcessHandle.current()),
                        ProcessHandle.current().children())
                .map(process -> process.info().totalCpuDuration().orElse(Duration.ZERO))
                .reduce(Duration.ZERO, Duration::plus);
    }

    private static void delete(Path directory) throws IOException {
        try (Stream<Path> files = Files.walk(directory)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) Files.delete(file);
        }
    }
}
