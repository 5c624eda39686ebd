/** Reads from a proxy in the benchmark's own JVM, beside a Caffeine cache there that holds the same data. */
@NullMarked
package dev.cinnabar.bench.embedded;

import org.jspecify.annotations.NullMarked;
