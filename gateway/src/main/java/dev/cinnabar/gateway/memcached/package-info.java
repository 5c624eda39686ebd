/**
 * memcached's text, meta and binary protocols, read-only. A get that the node can answer from memory
 * is parsed in place and answered on the event loop, with no allocation.
 *
 * <p>A connection's first byte picks its {@code Dialect}, which cuts the input into requests. Those
 * that read keys become a {@code Get}, which is one read of the node and knows how its reply looks.
 */
@NullMarked
package dev.cinnabar.gateway.memcached;

import org.jspecify.annotations.NullMarked;
