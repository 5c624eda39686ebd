package dev.cinnabar.systemtest.power;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.systemtest.Sandbox;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code bin/prove power-cuts}. */
@Command(
        name = "power-cuts",
        description = "Makes a root of three lose all that it has not synced, and looks for every acknowledged write.",
        footer = {"", "Example:", "  bin/prove power-cuts --runs 20"})
public final class PowerCutsCommand implements Callable<Integer> {
    @Spec
    CommandSpec command;

    @Option(names = "--runs", paramLabel = "N", description = "How many, each with a new root (default: 1).")
    int runs = 1;

    @Override
    public Integer call() throws IOException {
        if (runs < 1) throw new ParameterException(command.commandLine(), "--runs must be at least 1");
        PrintWriter out = command.commandLine().getOut();
        long cuts = 0;
        long acknowledged = 0;
        for (int run = 0; run < runs; run++) {
            Path directory = Files.createTempDirectory("power-");
            try (var sandbox = new Sandbox(directory)) {
                if (!PowerCuts.isPossible(sandbox)) {
                    throw new ParameterException(
                            command.commandLine(), "cc is not on the PATH; install it (on Debian: gcc and libc6-dev)");
                }
                var trial = new PowerCuts(sandbox);
                if (!passes(trial, out)) {
                    out.println("the members' files and logs are in " + directory);
                    return 1;
                }
                cuts += trial.cuts();
                acknowledged += trial.acknowledged();
            }
            DurableFiles.deleteTree(directory);
        }
        out.printf("%d power cuts, %d acknowledged writes, none lost%n", cuts, acknowledged);
        return 0;
    }

    private static boolean passes(PowerCuts trial, PrintWriter out) {
        try {
            trial.run();
            return true;
        } catch (IOException | RuntimeException e) {
            out.println((e instanceof PowerCuts.Loss ? "LOST " : "TROUBLE ") + CinnabarException.describe(e));
            return false;
        }
    }
}
