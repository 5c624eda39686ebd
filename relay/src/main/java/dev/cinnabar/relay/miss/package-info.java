/**
 * How a relay resolves a miss: once for all who ask, from the key's shard or else a replica, and then
 * for the whole data centre.
 */
@NullMarked
package dev.cinnabar.relay.miss;

import org.jspecify.annotations.NullMarked;
