/**
 * Cinnabar's own API, as a dialect of the HTTP gateway. {@code Routes} lists what a node may be asked, and the
 * endpoints turn a request into a response without touching the network.
 */
@NullMarked
package dev.cinnabar.gateway.api;

import org.jspecify.annotations.NullMarked;
