/** Streams transactions to watchers. A watcher owns a position and nothing else, so a slow one holds no transaction back.
 * Each event loop follows the log once for all its watchers, and those who ask for the same share one rendering. */
@NullMarked
package dev.cinnabar.gateway.watch;

import org.jspecify.annotations.NullMarked;
