/**
 * memcached's text protocol, read-only. A {@code get} that the node can answer from memory is parsed
 * in place and answered on the event loop, with no allocation.
 */
@NullMarked
package dev.cinnabar.gateway.memcached;

import org.jspecify.annotations.NullMarked;
