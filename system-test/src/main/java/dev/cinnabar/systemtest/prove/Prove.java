package dev.cinnabar.systemtest.prove;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Durations;
import dev.cinnabar.systemtest.breakages.BreakagesCommand;
import dev.cinnabar.systemtest.campaign.CampaignCommand;
import dev.cinnabar.systemtest.fixtures.FixturesCommand;
import dev.cinnabar.systemtest.fuzz.FuzzCommand;
import dev.cinnabar.systemtest.power.PowerCutsCommand;
import dev.cinnabar.systemtest.simulation.SimulationCommand;
import dev.cinnabar.systemtest.soak.SoakCommand;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.TypeConversionException;

/** The tests that run for too long to be part of the build. */
@Command(
        name = "bin/prove",
        scope = ScopeType.INHERIT,
        sortOptions = false,
        usageHelpWidth = 110,
        description = "Tests Cinnabar's guarantees at length. The status is 1 if something was found.")
public final class Prove {
    /** Each is a {@code Callable<Integer>} that prints its figures, and says how to replay what it finds. */
    private static final List<Class<?>> SUBCOMMANDS = List.of(
            SimulationCommand.class,
            CampaignCommand.class,
            PowerCutsCommand.class,
            BreakagesCommand.class,
            SoakCommand.class,
            FuzzCommand.class,
            FixturesCommand.class);

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Show this help.")
    boolean help;

    public static void main(String[] arguments) {
        System.exit(commandLine().execute(arguments));
    }

    public static CommandLine commandLine() {
        var commandLine = new CommandLine(new Prove());
        SUBCOMMANDS.forEach(commandLine::addSubcommand);
        return commandLine
                .registerConverter(Duration.class, Prove::duration)
                .registerConverter(Path.class, Prove::path)
                .setExecutionExceptionHandler((failure, line, parsed) -> {
                    line.getErr().println("prove: " + CinnabarException.describe(failure));
                    return 1;
                });
    }

    private static Duration duration(String typed) {
        try {
            return Durations.parse(typed);
        } catch (CinnabarException e) {
            throw new TypeConversionException(CinnabarException.describe(e));
        }
    }

    /** bin/prove runs this from the top of the checkout, wherever the user is. */
    private static Path path(String typed) {
        return Path.of(System.getProperty("system-test.calledFrom", "")).resolve(typed);
    }
}
