/** Tokens, keys and certificates as they are read from files, for nodes and for client commands. */
@NullMarked
package dev.cinnabar.ops.secret;

import org.jspecify.annotations.NullMarked;
