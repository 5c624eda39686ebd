/**
 * Delayed rings: which ring a node is in, what is due there, and how the log gets from its arrival into the state.
 *
 * <p>No decision here reads this node's clock. A transaction is due by the root's own word on the time and on the holds,
 * so a ring that hears nothing stands still. Everything is confined to the follower's thread.
 */
@NullMarked
package dev.cinnabar.replication.ring;

import org.jspecify.annotations.NullMarked;
