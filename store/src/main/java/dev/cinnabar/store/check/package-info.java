/** Reads a whole state back from the disk, to find damage before a client does. */
@NullMarked
package dev.cinnabar.store.check;

import org.jspecify.annotations.NullMarked;
