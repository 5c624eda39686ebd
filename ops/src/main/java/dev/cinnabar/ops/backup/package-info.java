/** Backup files on the operator's machine: fetching one from a root, reading one, and saying what it holds. */
@NullMarked
package dev.cinnabar.ops.backup;

import org.jspecify.annotations.NullMarked;
