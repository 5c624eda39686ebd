package dev.cinnabar.ops.client;

import dev.cinnabar.ops.api.Freshness;
import dev.cinnabar.ops.config.Values;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of commands that read one state, which may be a past one. */
final class ReadOptions {
    @Mixin
    FreshnessOptions present;

    @Option(
            names = "--at",
            paramLabel = "INDEX",
            converter = Values.Index.class,
            description = "Read the database as it was at this index, from a root or a replica.")
    @Nullable
    Long at;

    Freshness freshness() {
        Freshness least = present.freshness();
        return new Freshness(least.minIndex(), least.consistent(), at);
    }
}
