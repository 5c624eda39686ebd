/** Ordered tables of bytes on disk. Nothing here knows what the bytes mean. */
@NullMarked
package dev.cinnabar.store.engine;

import org.jspecify.annotations.NullMarked;
