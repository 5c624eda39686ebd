/** Keeps a folder's files in step with the keys under a prefix, for programs that only read files. */
@NullMarked
package dev.cinnabar.ops.sync;

import org.jspecify.annotations.NullMarked;
