/** Producers as the root stores them, with the hashes of their tokens. Values only: no I/O and no clock. */
@NullMarked
package dev.cinnabar.root.producer;

import org.jspecify.annotations.NullMarked;
