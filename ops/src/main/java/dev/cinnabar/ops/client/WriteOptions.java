package dev.cinnabar.ops.client;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.api.Terms;
import dev.cinnabar.ops.api.Written;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.Summary;
import java.util.function.Function;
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

    @Option(
            names = "--idempotency-key",
            paramLabel = "TEXT",
            description = "Within an hour, a write with the same text is not applied again (default: a random one).")
    @Nullable
    String idempotencyKey;

    @Option(names = "--json", description = "Print the result as JSON.")
    boolean json;

    /** Makes the write, and gives the line to print. */
    String perform(@Nullable Long version, Function<Terms, Written> write) {
        Terms terms = Terms.of(version, idempotencyKey);
        try {
            return report(write.apply(terms));
        } catch (CinnabarException e) {
            if (e.code() != ErrorCode.OUTCOME_UNKNOWN) throw e;
            throw new CinnabarException(
                    e.code(),
                    "%s. It is safe to run this again, at any member, with --idempotency-key %s"
                            .formatted(e.getMessage(), terms.idempotencyKey()),
                    e);
        }
    }

    private String report(Written result) {
        return new Summary(json)
                .number("index", result.index())
                .truth("changed", result.changed())
                .toString();
    }
}
