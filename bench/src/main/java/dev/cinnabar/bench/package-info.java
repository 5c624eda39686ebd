/**
 * The {@code bin/bench} command. To add a benchmark, implement {@link dev.cinnabar.bench.rig.Benchmark}
 * and list it in {@link dev.cinnabar.bench.Main}.
 */
@NullMarked
package dev.cinnabar.bench;

import org.jspecify.annotations.NullMarked;
