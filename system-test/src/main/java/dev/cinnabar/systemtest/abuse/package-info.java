/** Clients that misbehave, many at a time, and what a node's process holds meanwhile. */
@NullMarked
package dev.cinnabar.systemtest.abuse;

import org.jspecify.annotations.NullMarked;
