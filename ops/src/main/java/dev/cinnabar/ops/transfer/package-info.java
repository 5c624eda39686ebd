/** Keys in bulk: the JSON Lines format, and loading it in transactions. */
@NullMarked
package dev.cinnabar.ops.transfer;

import org.jspecify.annotations.NullMarked;
