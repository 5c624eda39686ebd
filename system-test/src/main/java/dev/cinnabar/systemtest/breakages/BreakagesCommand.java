package dev.cinnabar.systemtest.breakages;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Text;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.systemtest.Child;
import dev.cinnabar.systemtest.Outcome;
import dev.cinnabar.systemtest.Sandbox;
import java.io.IOException;
import java.io.PrintWriter;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code bin/prove breakages}. */
@Command(
        name = "breakages",
        description =
                "Breaks a copy of the product with each patch in system-test/breakages, and expects a check to fail.",
        footer = {"", "Example:", "  bin/prove breakages skip-a-transaction"})
public final class BreakagesCommand implements Callable<Integer> {
    private static final int SHOWN_CHARS_MAX = 400;

    /** Only the check's own report of a finding is a catch. A patch that does not build, a crash or a timeout is not. */
    record Result(boolean caught, String message) {
        static Result of(Breakage breakage, Outcome check) {
            Optional<String> finding = check.out()
                    .lines()
                    .filter(line -> breakage.finding().matcher(line).lookingAt())
                    .findFirst();
            if (check.status() == 1 && finding.isPresent()) return new Result(true, finding.get());
            if (check.status() == 0) return new Result(false, "the check passed");
            return new Result(false, "the check ended with status " + check.status() + ", but without that finding");
        }
    }

    @Spec
    CommandSpec command;

    @Parameters(paramLabel = "NAME", description = "The patches to try (default: all).")
    List<String> names = new ArrayList<>();

    @Option(names = "--timeout", paramLabel = "TIME", description = "For each check (default: 10m).")
    Duration timeout = Duration.ofMinutes(10);

    @Override
    public Integer call() throws IOException {
        PrintWriter out = command.commandLine().getOut();
        List<Breakage> all = Breakage.allIn(Sandbox.checkout());
        List<Breakage> chosen = names.isEmpty()
                ? all
                : names.stream().map(name -> named(name, all)).toList();
        int caught = 0;
        for (Breakage breakage : chosen) {
            out.printf("%s: %s%n", breakage.name(), breakage.summary());
            Path scratch = Files.createTempDirectory("broken-");
            long began = System.nanoTime();
            Result result = attempt(breakage, scratch);
            out.printf(
                    "  %s by `%s` in %d s: %s%n",
                    result.caught() ? "caught" : "MISSED",
                    String.join(" ", breakage.check()),
                    Duration.ofNanos(System.nanoTime() - began).toSeconds(),
                    shortened(result.message()));
            if (result.caught()) {
                caught++;
                DurableFiles.deleteTree(scratch);
            } else {
                out.printf("  its output is in %s/logs; to replay: bin/prove breakages %s%n", scratch, breakage.name());
            }
        }
        out.printf("%d of %d breakages caught%n", caught, chosen.size());
        return caught == chosen.size() ? 0 : 1;
    }

    private Result attempt(Breakage breakage, Path scratch) throws IOException {
        try (var sandbox = new Sandbox(scratch)) {
            var copy = new BrokenCopy(Sandbox.checkout(), scratch, breakage);
            copy.compile();
            copy.install();
            Child check = sandbox.command(System.getProperty("java.home") + "/bin/java")
                    .with(ManagementFactory.getRuntimeMXBean()
                            .getInputArguments()
                            .toArray(String[]::new))
                    .with("-Djava.io.tmpdir=" + scratch, "-cp", copy.classPath(), mainClass())
                    .with(breakage.check().toArray(String[]::new))
                    .start();
            return check.endsWithin(timeout)
                    ? Result.of(breakage, check.awaitExit(Duration.ZERO))
                    : new Result(false, "the check did not end in time; on a slow machine, raise --timeout");
        } catch (IllegalStateException e) {
            return new Result(false, CinnabarException.describe(e));
        }
    }

    private String mainClass() {
        return command.root().userObject().getClass().getName();
    }

    private Breakage named(String name, List<Breakage> all) {
        return all.stream()
                .filter(breakage -> breakage.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new ParameterException(
                        command.commandLine(),
                        "no breakage is called %s; choose from %s"
                                .formatted(
                                        Text.quote(name),
                                        all.stream().map(Breakage::name).toList())));
    }

    private static String shortened(String message) {
        return message.length() <= SHOWN_CHARS_MAX ? message : message.substring(0, SHOWN_CHARS_MAX) + "...";
    }
}
