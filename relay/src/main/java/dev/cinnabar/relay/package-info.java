/**
 * A proxy that also serves its data centre: one log from upstream for all its proxies, and one fetch
 * for each value that they miss.
 */
@NullMarked
package dev.cinnabar.relay;

import org.jspecify.annotations.NullMarked;
