/**
 * Keys in bulk. A {@link Source} reads a file or a folder one record at a time; {@link Import} writes the records in
 * transactions, and {@link DryRun} says what that would change.
 *
 * <p>The rule kept here: nothing is guessed. What could mean two things is refused with its cause and remedy, and what
 * is left out is told in a note.
 */
@NullMarked
package dev.cinnabar.ops.transfer;

import org.jspecify.annotations.NullMarked;
