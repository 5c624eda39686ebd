/** How costs grow: each is measured at full size and at a tenth of it. */
@NullMarked
package dev.cinnabar.bench.scale;

import org.jspecify.annotations.NullMarked;
