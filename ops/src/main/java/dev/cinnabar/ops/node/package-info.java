/** The commands that run nodes: each role's flags, and the node that they describe. */
@NullMarked
package dev.cinnabar.ops.node;

import org.jspecify.annotations.NullMarked;
