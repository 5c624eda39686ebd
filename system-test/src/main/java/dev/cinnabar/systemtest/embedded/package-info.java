/**
 * Whole clusters inside one JVM, over real sockets and disks, for tests and benchmarks that need many
 * nodes or want to call them directly.
 */
@NullMarked
package dev.cinnabar.systemtest.embedded;

import org.jspecify.annotations.NullMarked;
