/** Transactions, the hash chain over them, and the one format in which they are stored and sent. */
@NullMarked
package dev.cinnabar.core.log;

import org.jspecify.annotations.NullMarked;
