package dev.cinnabar.systemtest.simulation;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.systemtest.simulation.world.Finding;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code bin/prove simulation}. */
@Command(
        name = "simulation",
        description = "Runs replicas, relays and proxies on a simulated network, clock and disk, under faults,"
                + " and checks every read against a model.",
        footer = "%nExample:%n  bin/prove simulation --seeds 10000")
public final class SimulationCommand implements Callable<Integer> {
    private static final int FINDINGS_MAX = 5;
    private static final int SEEDS_PER_REPORT = 1000;

    @Option(names = "--seeds", paramLabel = "COUNT", description = "How many seeds to run (default: ${DEFAULT-VALUE}).")
    private int seeds = 1000;

    @Option(names = "--first", paramLabel = "SEED", description = "The first of them (default: ${DEFAULT-VALUE}).")
    private long first = 1;

    @Option(
            names = "--seed",
            paramLabel = "SEED",
            description = "Replays this seed alone, and prints all that happens.")
    private @Nullable Long replayed;

    @Spec
    private @Nullable CommandSpec spec;

    @Override
    public Integer call() throws IOException {
        var commandLine = requireNonNull(spec).commandLine();
        if (seeds < 1) throw new ParameterException(commandLine, "--seeds must be at least 1");
        PrintWriter out = commandLine.getOut();
        boolean passed = replayed != null ? replay(replayed, out) : runAll(out);
        out.flush();
        return passed ? 0 : 1;
    }

    private static boolean replay(long seed, PrintWriter out) throws IOException {
        try {
            out.printf("seed %d passed, with trace %016x%n", seed, Simulation.run(seed, new Census(), out::println));
            return true;
        } catch (Finding finding) {
            if (finding.getCause() != null) finding.getCause().printStackTrace(out);
            out.printf("seed %d failed: %s%n", seed, finding.getMessage());
            return false;
        }
    }

    private boolean runAll(PrintWriter out) throws IOException {
        var census = new Census();
        long startNanos = System.nanoTime();
        long traces = 0;
        int findings = 0;
        int done = 0;
        while (done < seeds && findings < FINDINGS_MAX) {
            long seed = first + done++;
            try {
                traces = 31 * traces + Simulation.run(seed, census, null);
            } catch (Finding finding) {
                findings++;
                out.printf(
                        "seed %d failed: %s%n  replay it: bin/prove simulation --seed %1$d%n",
                        seed, finding.getMessage());
            }
            if (done % SEEDS_PER_REPORT == 0 && done < seeds) out.printf("%d of %d seeds%n", done, seeds);
        }
        long seconds = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNanos);
        out.printf("%d seeds in %d s, %d failed; their traces hash to %016x%n", done, seconds, findings, traces);
        census.lines().forEach(out::println);
        return findings == 0;
    }
}
