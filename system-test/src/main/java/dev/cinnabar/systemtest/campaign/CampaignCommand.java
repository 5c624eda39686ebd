package dev.cinnabar.systemtest.campaign;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.cinnabar.core.Durations;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.history.Checker;
import dev.cinnabar.systemtest.history.HistoryFile;
import dev.cinnabar.systemtest.history.Verdict;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code bin/prove campaign}. */
@Command(
        name = "campaign",
        description = "Injects faults into nine real nodes, and checks all that their clients were told.",
        footer = {"", "Example:", "  bin/prove campaign --time 20m --faults 500"})
public final class CampaignCommand implements Callable<Integer> {
    /** The history is checked in memory, and the nodes' disks are memory too. */
    private static final Duration TIME_MAX = Duration.ofMinutes(30);

    @Spec
    CommandSpec command;

    @Option(names = "--time", paramLabel = "TIME", description = "Begin no fault after this long (default: 20m).")
    Duration time = Duration.ofMinutes(20);

    @Option(
            names = "--faults",
            paramLabel = "N",
            description = "Stop after this many faults. It is a failure if the time is up first.")
    @Nullable
    Long faults;

    @Option(
            names = "--only",
            split = ",",
            paramLabel = "KIND",
            description = "Inject only these: ${COMPLETION-CANDIDATES}.")
    List<Fault> only = new ArrayList<>();

    @Option(names = "--seed", paramLabel = "S", description = "For the random choices (default: a new one).")
    long seed = ThreadLocalRandom.current().nextLong(1_000_000);

    @Option(names = "--check", paramLabel = "FILE", description = "Run nothing: check a recorded history again.")
    @Nullable
    Path recorded;

    @Override
    public Integer call() throws IOException, InterruptedException {
        PrintWriter out = command.commandLine().getOut();
        if (recorded != null) return checkAgain(recorded, out);
        if (time.isZero() || time.compareTo(TIME_MAX) > 0)
            throw wrongUsage("--time must be above 0 and at most 30m; for more, run several campaigns");
        if (faults != null && faults < 1) throw wrongUsage("--faults must be at least 1");
        Path directory = Files.createTempDirectory("campaign-");
        out.printf("seed %d; faults are noted in %s%n", seed, directory.resolve(Campaign.JOURNAL));
        Summary summary;
        try (var sandbox = new Sandbox(directory)) {
            Set<Fault> kinds = only.isEmpty() ? EnumSet.allOf(Fault.class) : EnumSet.copyOf(only);
            summary = new Campaign(time, faults == null ? Long.MAX_VALUE : faults, kinds, seed).run(sandbox);
        }
        summary.print(out);
        long wanted = faults == null ? 1 : faults;
        boolean tooFew = summary.faultCount() < wanted;
        if (tooFew) out.printf("too few faults were injected: %d, not %d%n", summary.faultCount(), wanted);
        out.println("to check the history again: bin/prove campaign --check " + directory.resolve(Campaign.HISTORY));
        out.println("for a like run, with other timing: bin/prove campaign " + options());
        return summary.isClean() && !tooFew ? 0 : 1;
    }

    private int checkAgain(Path file, PrintWriter out) throws IOException {
        if (!Files.isRegularFile(file)) throw wrongUsage(file + " is no file; give a campaign's " + Campaign.HISTORY);
        Verdict verdict;
        try {
            verdict = Checker.check(HistoryFile.read(file));
        } catch (JsonProcessingException e) {
            throw wrongUsage(file + " is no history, or is cut short; give a finished campaign's " + Campaign.HISTORY);
        }
        if (verdict.checked().isEmpty()) throw wrongUsage(file + " has no operations");
        Summary.print(verdict, out);
        return verdict.findings().isEmpty() ? 0 : 1;
    }

    private String options() {
        return "--time " + Durations.format(time) + " --seed " + seed + (faults == null ? "" : " --faults " + faults)
                + only.stream().map(kind -> " --only " + kind).collect(Collectors.joining());
    }

    private ParameterException wrongUsage(String message) {
        return new ParameterException(command.commandLine(), message);
    }
}
