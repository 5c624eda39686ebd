/** How a large value is cut into chunks that are named by their content, and listed. */
@NullMarked
package dev.cinnabar.core.chunk;

import org.jspecify.annotations.NullMarked;
