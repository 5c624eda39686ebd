package dev.cinnabar.ops.client;

import dev.cinnabar.ops.api.Freshness;
import dev.cinnabar.ops.config.Values;
import picocli.CommandLine.Option;

/** The flags of commands that read. */
final class FreshnessOptions {
    @Option(
            names = "--min-index",
            paramLabel = "N",
            converter = Values.Index.class,
            description = "Wait until the node has this index, such as one that put printed.")
    long minIndex;

    @Option(names = "--consistent", description = "Wait until the node has every write committed so far.")
    boolean consistent;

    Freshness freshness() {
        return new Freshness(minIndex, consistent);
    }
}
