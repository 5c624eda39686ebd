/** A node that keeps the whole directory but only the values that it uses, and fetches the rest. */
@NullMarked
package dev.cinnabar.proxy;

import org.jspecify.annotations.NullMarked;
