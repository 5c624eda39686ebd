package dev.cinnabar.ops.client;

import static dev.cinnabar.ops.client.ReportCommand.parameter;

import dev.cinnabar.core.Durations;
import dev.cinnabar.ops.config.Values;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The flags that say how far back a report looks. Each kind of report has its own default. */
final class WindowOptions {
    @Spec(Spec.Target.MIXEE)
    CommandSpec command;

    @Option(names = "--days", paramLabel = "N", converter = Values.Count.class, description = "How far to look back.")
    @Nullable
    Integer days;

    @Option(
            names = "--window",
            paramLabel = "TIME",
            converter = Values.Time.class,
            description = "The same in any unit, such as 12h.")
    @Nullable
    Duration window;

    /** For the query; empty if neither flag was given. */
    String parameters() {
        if (days != null && window != null)
            throw new ParameterException(command.commandLine(), "--days and --window say the same; give only one");
        return parameter("days", days) + parameter("window", window == null ? null : Durations.format(window));
    }
}
