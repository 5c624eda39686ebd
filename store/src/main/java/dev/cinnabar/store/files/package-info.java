/** A node's data directory: its lock, its identity, and small files that are replaced atomically. */
@NullMarked
package dev.cinnabar.store.files;

import org.jspecify.annotations.NullMarked;
