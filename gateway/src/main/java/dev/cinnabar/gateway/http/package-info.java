/**
 * HTTP, and the node's own API on it. {@code HttpConnection} frames requests, a {@code Dialect} such as
 * {@code Routes} lists what may be asked, and the endpoints turn a request into a response without
 * touching the network.
 */
@NullMarked
package dev.cinnabar.gateway.http;

import org.jspecify.annotations.NullMarked;
