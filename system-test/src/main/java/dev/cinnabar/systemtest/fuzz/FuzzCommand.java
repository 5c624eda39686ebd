package dev.cinnabar.systemtest.fuzz;

import dev.cinnabar.core.Text;
import dev.cinnabar.systemtest.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code bin/prove fuzz}. */
@Command(
        name = "fuzz",
        description = "Fuzzes Cinnabar's parsers with Jazzer, one after another.",
        footer = {"", "Examples:", "  bin/prove fuzz --time 30s", "  bin/prove fuzz peer-frames backup-blocks --time 5m"
        })
public final class FuzzCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Parameters(paramLabel = "TARGET", description = "Which parsers; by default, all.")
    List<String> names = List.of();

    @Option(names = "--time", paramLabel = "TIME", description = "How long to fuzz each. Default: 30s.")
    Duration time = Duration.ofSeconds(30);

    @Option(names = "--list", description = "Only print the names of the targets.")
    boolean list;

    @Option(names = "--replay", paramLabel = "FILE", description = "Give this one input to the target, without Jazzer.")
    @Nullable
    Path replay;

    @Override
    public Integer call() throws Exception {
        Catalog catalog = Catalog.load();
        List<Target> targets = names.isEmpty()
                ? catalog.targets()
                : names.stream().map(name -> find(catalog, name)).toList();
        if (list) {
            targets.forEach(System.out::println);
            return 0;
        }
        return (replay == null ? fuzz(targets) : replay(targets, replay)) ? 0 : 1;
    }

    private boolean replay(List<Target> targets, Path file) throws IOException {
        if (targets.size() != 1) throw wrongUsage("--replay is for one target; name it");
        if (!Files.isRegularFile(file)) throw wrongUsage("there is no file " + file);
        byte[] input = Files.readAllBytes(file);
        try {
            System.out.println(targets.get(0).run(input) ? "accepted" : "refused, as it should be");
            return true;
        } catch (Exception | AssertionError finding) {
            finding.printStackTrace(System.out);
            return false;
        }
    }

    private boolean fuzz(List<Target> targets) throws IOException, InterruptedException {
        if (time.toSeconds() == 0) throw wrongUsage("--time is too short; give at least 1s");
        long executions = 0;
        int failed = 0;
        System.out.printf("%-24s %12s %15s %8s%n", "target", "executions", "edges at start", "at end");
        for (Target target : targets) {
            Path directory = Sandbox.checkout().resolve("system-test/target/fuzz/" + target);
            JazzerRun run = JazzerRun.of(target, time, directory);
            System.out.printf("%-24s %,12d %,15d %,8d%n", target, run.executions(), run.startingEdges(), run.edges());
            executions += run.executions();
            if (run.passed()) continue;
            failed++;
            System.out.printf("  FAILED with status %d; see %s%n", run.status(), run.log());
            if (run.finding() == null) continue;
            System.out.printf("  replay it: bin/prove fuzz %s --replay %s%n", target, run.finding());
            System.out.printf("  once it is fixed, keep that file in %s%n", target.keptInputs());
        }
        System.out.printf("targets=%d executions=%d failed=%d%n", targets.size(), executions, failed);
        return failed == 0;
    }

    private Target find(Catalog catalog, String name) {
        return catalog.named(name)
                .orElseThrow(() -> wrongUsage("there is no target " + Text.quote(name) + "; --list names them"));
    }

    private ParameterException wrongUsage(String message) {
        return new ParameterException(spec.commandLine(), message);
    }
}
