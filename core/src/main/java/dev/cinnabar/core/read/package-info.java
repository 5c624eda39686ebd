/** The read interface: all that a protocol needs in order to answer clients, on any role. */
@NullMarked
package dev.cinnabar.core.read;

import org.jspecify.annotations.NullMarked;
