package dev.cinnabar.bench;

import dev.cinnabar.bench.embedded.EmbeddedReads;
import dev.cinnabar.bench.footprint.Footprint;
import dev.cinnabar.bench.large.LargeValues;
import dev.cinnabar.bench.reads.AbsentKeys;
import dev.cinnabar.bench.reads.Allocation;
import dev.cinnabar.bench.reads.CountingCost;
import dev.cinnabar.bench.reads.DiskReads;
import dev.cinnabar.bench.reads.ReadsUnderWrites;
import dev.cinnabar.bench.reads.WarmReads;
import dev.cinnabar.bench.report.Markdown;
import dev.cinnabar.bench.report.RatioChart;
import dev.cinnabar.bench.report.Report;
import dev.cinnabar.bench.report.SavedReports;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Conditions;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Tool;
import dev.cinnabar.bench.scale.FanOut;
import dev.cinnabar.bench.scale.ManyKeys;
import dev.cinnabar.bench.tiers.HitRates;
import dev.cinnabar.bench.upkeep.Copies;
import dev.cinnabar.bench.upkeep.Engines;
import dev.cinnabar.bench.upkeep.Wear;
import dev.cinnabar.bench.writes.BulkImport;
import dev.cinnabar.bench.writes.Failover;
import dev.cinnabar.bench.writes.Propagation;
import dev.cinnabar.bench.writes.SharedRoot;
import dev.cinnabar.bench.writes.SingleWrites;
import dev.cinnabar.bench.writes.Watchers;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Text;
import dev.cinnabar.systemtest.Sandbox;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Runs the benchmarks that the command line names, one after another. */
@Command(
        name = "bin/bench",
        sortOptions = false,
        usageHelpWidth = 110,
        description = {
            "Measures Cinnabar beside memcached, etcd and Caffeine, and checks every answer. Keep the machine otherwise idle.",
            "Tables go to standard output, and every round's figure to bench/target/results.",
            "The status is 1 if a benchmark could not be run or an answer was wrong, but not if a target was missed.",
            ""
        })
public final class Main implements Callable<Integer> {
    private static final List<Benchmark> ALL = List.of(
            new WarmReads(),
            new ReadsUnderWrites(),
            new Allocation(),
            new AbsentKeys(),
            new CountingCost(),
            new DiskReads(),
            new EmbeddedReads(),
            new SingleWrites(),
            new BulkImport(),
            new Propagation(),
            new Watchers(),
            new Failover(),
            new SharedRoot(),
            new LargeValues(),
            new Copies(),
            new Engines(),
            new Wear(),
            new FanOut(),
            new ManyKeys(),
            new Footprint(),
            HitRates.targets(),
            HitRates.variants());

    @Spec
    CommandSpec command;

    @Parameters(paramLabel = "NAME", description = "The benchmarks to run (default: all).")
    List<String> names = new ArrayList<>();

    @Option(names = "--quick", description = "Only check that they work, with little data and short rounds.")
    boolean quick;

    @Option(
            names = "--rounds",
            paramLabel = "N",
            description = "How many turns each side gets (default: 5, or 2 if quick).")
    @Nullable
    Integer rounds;

    @Option(
            names = "--scratch",
            paramLabel = "DIR",
            description = "Where the servers' data goes: up to 25 GB, on the disk to be measured (default: /var/tmp).")
    Path scratch = Path.of("/var/tmp");

    @Option(
            names = "--traces",
            paramLabel = "DIR",
            description =
                    "Where orm-busy.trace.xz and web07.trace.xz are, from Caffeine's simulator. The replays need them.")
    @Nullable
    Path traces;

    @Option(names = "--chart", paramLabel = "FILE", description = "Draw the latest ratios of all benchmarks as SVG.")
    @Nullable
    Path chart;

    @Option(names = "--saved", description = "Run nothing: print the latest results again.")
    boolean saved;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    boolean help;

    public static void main(String[] arguments) {
        var commandLine = new CommandLine(new Main());
        commandLine.getCommandSpec().usageMessage().footer(footer());
        commandLine.setExecutionExceptionHandler((failure, line, parsed) -> {
            System.err.println("bench: " + CinnabarException.describe(failure));
            return 1;
        });
        System.exit(commandLine.execute(arguments));
    }

    @Override
    public Integer call() throws IOException {
        List<Benchmark> chosen =
                names.isEmpty() ? ALL : names.stream().map(this::named).toList();
        Path results = Sandbox.checkout().resolve(quick ? "bench/target/quick-results" : "bench/target/results");
        var reports = new SavedReports(results);
        boolean succeeded = true;
        if (saved) {
            List<Report> latest = reports.load(namesOf(chosen));
            if (latest.isEmpty()) throw new IllegalStateException("nothing is saved yet; run without --saved");
            latest.forEach(report -> System.out.println(Markdown.of(report)));
        } else {
            Conditions conditions = conditions();
            if (traces == null && chosen.stream().anyMatch(Benchmark::needsTraces)) {
                if (!names.isEmpty()) throw wrongUsage("replays need --traces DIR");
                System.err.println("bench: leaving out the replays, which need --traces DIR");
                chosen = chosen.stream()
                        .filter(benchmark -> !benchmark.needsTraces())
                        .toList();
            }
            Tool.require(chosen.stream()
                    .flatMap(benchmark -> benchmark.tools().stream())
                    .toList());
            for (Benchmark benchmark : chosen) succeeded &= run(benchmark, conditions, reports);
        }
        if (chart != null) Files.writeString(resolve(chart), RatioChart.of(reports.load(namesOf(ALL))));
        return succeeded ? 0 : 1;
    }

    private static boolean run(Benchmark benchmark, Conditions conditions, SavedReports reports) throws IOException {
        try (var rig = new Rig(benchmark.name(), conditions)) {
            try {
                benchmark.run(rig);
            } catch (Exception e) {
                if (rig.isAbandoned()) System.exit(1);
                explain(benchmark, rig, e);
                return false;
            }
            String time = Instant.now().truncatedTo(ChronoUnit.SECONDS).toString();
            var report = new Report(benchmark.name(), benchmark.summary(), time, rig.setting(), rig.measurements());
            reports.save(report);
            System.out.println(Markdown.of(report));
            return true;
        }
    }

    private static void explain(Benchmark benchmark, Rig rig, Exception failure) throws IOException {
        var trace = new StringWriter();
        failure.printStackTrace(new PrintWriter(trace));
        Path log = Sandbox.checkout().resolve("bench/target/" + benchmark.name() + "-failure.log");
        Files.writeString(log, trace + "\n" + rig.sandbox().logs());
        System.err.printf(
                "bench: %s failed: %s%nThe servers' output is in %s%n",
                benchmark.name(), CinnabarException.describe(failure), log);
    }

    private Conditions conditions() {
        if (rounds != null && rounds < 1) throw wrongUsage("--rounds must be at least 1");
        if (!Files.isDirectory(resolve(scratch)) || !Files.isWritable(resolve(scratch))) {
            throw wrongUsage("cannot write to " + scratch + "; give --scratch a directory that exists");
        }
        return new Conditions(
                quick,
                Objects.requireNonNullElse(rounds, quick ? 2 : 5),
                resolve(scratch),
                traces == null ? null : resolve(traces),
                System.getenv().getOrDefault("CINNABAR_JAVA_OPTS", ""));
    }

    private Benchmark named(String name) {
        return ALL.stream()
                .filter(benchmark -> benchmark.name().equals(name))
                .findFirst()
                .orElseThrow(() -> wrongUsage("no benchmark is called " + Text.quote(name)));
    }

    private ParameterException wrongUsage(String message) {
        return new ParameterException(command.commandLine(), message);
    }

    /** bin/bench runs this from the top of the checkout, wherever the user is. */
    private static Path resolve(Path typed) {
        return Path.of(System.getProperty("bench.calledFrom", "")).resolve(typed);
    }

    private static List<String> namesOf(List<Benchmark> benchmarks) {
        return benchmarks.stream().map(Benchmark::name).toList();
    }

    private static String[] footer() {
        var lines = new ArrayList<>(List.of("", "Benchmarks:"));
        ALL.forEach(benchmark -> lines.add(
                "  " + benchmark.name() + "%n      " + benchmark.summary().replace("%", "%%")));
        lines.add("");
        lines.add("CINNABAR_JAVA_OPTS reaches every node, with {node} replaced by its name. To profile:");
        lines.add(
                "  CINNABAR_JAVA_OPTS='-XX:StartFlightRecording=settings=profile,filename=/tmp/{node}.jfr' bin/bench reads");
        return lines.toArray(String[]::new);
    }
}
