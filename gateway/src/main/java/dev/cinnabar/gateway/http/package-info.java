/**
 * HTTP/1.1 for any API. {@code HttpConnection} frames requests, {@code Gate} decides who may make them, and a
 * {@code Dialect} lists what may be asked.
 *
 * <p>Knows no path: the dialects are in {@code dev.cinnabar.gateway.api} and {@code dev.cinnabar.gateway.kt}.
 */
@NullMarked
package dev.cinnabar.gateway.http;

import org.jspecify.annotations.NullMarked;
