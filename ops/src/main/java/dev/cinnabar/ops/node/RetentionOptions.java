package dev.cinnabar.ops.node;

import dev.cinnabar.ops.config.Values;
import dev.cinnabar.store.state.Retention;
import java.time.Duration;
import picocli.CommandLine.Option;

/** How much of the past a root or a replica keeps. */
final class RetentionOptions {
    @Option(
            names = "--history",
            paramLabel = "TIME",
            defaultValue = "2h",
            converter = Values.Time.class,
            order = 40,
            description = "How long superseded values stay readable (default: 2h).")
    Duration history;

    @Option(
            names = "--history-size",
            paramLabel = "SIZE",
            defaultValue = "10GB",
            converter = Values.Size.class,
            order = 40,
            description = "The most superseded values that are kept (default: 10GB).")
    long historyBytes;

    @Option(
            names = "--log-retention",
            paramLabel = "TIME",
            defaultValue = "7d",
            converter = Values.Time.class,
            order = 41,
            description = "How long the log is kept (default: 7d).")
    Duration log;

    @Option(
            names = "--log-size",
            paramLabel = "SIZE",
            defaultValue = "10GB",
            converter = Values.Size.class,
            order = 42,
            description = "The most log that is kept (default: 10GB).")
    long logBytes;

    Retention retention() {
        return new Retention(history, historyBytes, log, logBytes);
    }
}
