/** A node's log: one line per event, on standard error. */
@NullMarked
package dev.cinnabar.ops.logging;

import org.jspecify.annotations.NullMarked;
