/**
 * Holds a prefix in the process. Start at {@link dev.cinnabar.client.cache.WatchCache}.
 *
 * <p>The rule kept here: a snapshot is the prefix exactly as it was at one index, or it is not published. Every public
 * type is API that later releases keep. Of the client, this package uses only what any program can.
 */
@NullMarked
package dev.cinnabar.client.cache;

import org.jspecify.annotations.NullMarked;
