/**
 * Gets large values into the root. Their chunks go through Raft ahead of the write, a few at a time and only if the root
 * lacks them, so the write itself is small and no other write waits for more than a moment.
 */
@NullMarked
package dev.cinnabar.root.upload;

import org.jspecify.annotations.NullMarked;
