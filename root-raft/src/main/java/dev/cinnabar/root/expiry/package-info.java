/** The root's steady clock, and the leader's work of proposing deletes for what is due by it. */
@NullMarked
package dev.cinnabar.root.expiry;

import org.jspecify.annotations.NullMarked;
