/** A process that runs nodes: its listeners, event loops, metrics, and how it ends. */
@NullMarked
package dev.cinnabar.ops.server;

import org.jspecify.annotations.NullMarked;
