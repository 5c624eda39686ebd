/**
 * A node's state, and the one way in which it changes.
 *
 * <p>{@link dev.cinnabar.store.Store} ties the current generation on disk to the memory tier, so that
 * both always show the same index.
 */
@NullMarked
package dev.cinnabar.store;

import org.jspecify.annotations.NullMarked;
