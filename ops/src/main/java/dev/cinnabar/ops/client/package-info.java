/** The commands that talk to a running node. */
@NullMarked
package dev.cinnabar.ops.client;

import org.jspecify.annotations.NullMarked;
