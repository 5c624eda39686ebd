/** Backups of a live root, and the new roots that are made from them. */
@NullMarked
package dev.cinnabar.root.backup;

import org.jspecify.annotations.NullMarked;
