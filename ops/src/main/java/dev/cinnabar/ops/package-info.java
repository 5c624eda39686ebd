/** The {@code cinnabar} command: picks a subcommand, runs it, and turns its outcome into a message and an exit status. */
@NullMarked
package dev.cinnabar.ops;

import org.jspecify.annotations.NullMarked;
