/**
 * Reads, writes and watches a Cinnabar database over HTTP. Start at {@link dev.cinnabar.client.CinnabarClient}.
 *
 * <p>Every public type here but {@code BridgeClient} is API that later releases keep. Keys and values are any bytes; a {@code String} stands
 * for its UTF-8. An empty answer always means that the key is absent: whatever else goes wrong is an exception.
 */
@NullMarked
package dev.cinnabar.client;

import org.jspecify.annotations.NullMarked;
