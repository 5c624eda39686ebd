package dev.cinnabar.bench.rig;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * What the user chose for a run.
 *
 * @param quick little data and short rounds: it shows that a benchmark works, and measures nothing
 * @param scratch where each benchmark gets a directory for its data
 * @param traces where the access traces are, if the user said
 * @param javaOptions for every node's JVM, with {@code {node}} standing for the node's name
 */
public record Conditions(
        boolean quick, int rounds, Path scratch, @Nullable Path traces, String javaOptions) {}
