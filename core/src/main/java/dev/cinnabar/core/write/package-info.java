/** The write interface: what a protocol asks of a root. */
@NullMarked
package dev.cinnabar.core.write;

import org.jspecify.annotations.NullMarked;
