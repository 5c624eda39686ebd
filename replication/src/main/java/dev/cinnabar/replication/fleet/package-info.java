/** Surveys of the fleet. A question spreads over the connections that nodes already have, each node judges itself,
 * and the answers are merged on the way back. Nothing is sent or kept while nobody asks. */
@NullMarked
package dev.cinnabar.replication.fleet;

import org.jspecify.annotations.NullMarked;
