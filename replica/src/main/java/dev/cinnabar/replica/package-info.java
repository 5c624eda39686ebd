/**
 * A node that keeps every value, and superseded ones for a while: a replica, and the part of a root
 * member that acts as one.
 */
@NullMarked
package dev.cinnabar.replica;

import org.jspecify.annotations.NullMarked;
