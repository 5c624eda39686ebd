/**
 * The HTTP API. {@code HttpConnection} frames requests, {@code Routes} lists what may be asked, and
 * the endpoints turn a request into a response without touching the network.
 */
@NullMarked
package dev.cinnabar.gateway.http;

import org.jspecify.annotations.NullMarked;
