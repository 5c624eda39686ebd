/** A member's part in mirroring, outside the state machine: it takes a bridge's offers, and says how current it is. */
@NullMarked
package dev.cinnabar.root.mirror;

import org.jspecify.annotations.NullMarked;
