/**
 * The words that every node shares: keys, directory entries, hashes, shards, limits and errors.
 *
 * <p>Nothing in {@code core} does I/O, reads a clock or starts a thread.
 */
@NullMarked
package dev.cinnabar.core;

import org.jspecify.annotations.NullMarked;
