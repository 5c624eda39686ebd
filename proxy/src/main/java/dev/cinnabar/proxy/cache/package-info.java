/**
 * The values that a proxy keeps on disk, and which of them go when.
 *
 * <p>A cached value is named by its key and version and never changes, so the cache can be wrong about
 * nothing but what is worth keeping. It has an engine of its own, apart from the directory, and so
 * outlives a fresh copy of that.
 */
@NullMarked
package dev.cinnabar.proxy.cache;

import org.jspecify.annotations.NullMarked;
