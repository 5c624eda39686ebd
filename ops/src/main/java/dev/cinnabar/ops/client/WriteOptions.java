package dev.cinnabar.ops.client;

import dev.cinnabar.ops.api.JsonLine;
import dev.cinnabar.ops.api.Written;
import dev.cinnabar.ops.config.Values;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags of commands that write one key. */
final class WriteOptions {
    @Option(
            names = "--if-version",
            paramLabel = "N",
            converter = Values.Index.class,
            description = "Only if the key has this version, which `list --json` shows.")
    @Nullable
    Long ifVersion;

    @Option(names = "--json", description = "Print the result as JSON.")
    boolean json;

    String report(Written result) {
        if (!json) return "index=" + result.index() + " changed=" + result.changed();
        return new JsonLine()
                .number("index", result.index())
                .truth("changed", result.changed())
                .toString();
    }
}
