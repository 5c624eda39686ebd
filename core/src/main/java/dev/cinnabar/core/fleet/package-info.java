/** What a node can find out about all the nodes below it: where they stand, and whether they agree. */
@NullMarked
package dev.cinnabar.core.fleet;

import org.jspecify.annotations.NullMarked;
