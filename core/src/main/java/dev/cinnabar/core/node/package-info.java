/** A running node of any role, as its listeners and its operator see it. */
@NullMarked
package dev.cinnabar.core.node;

import org.jspecify.annotations.NullMarked;
