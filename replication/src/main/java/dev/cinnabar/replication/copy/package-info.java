/** What holds a copy back, so that it harms nobody: its rate, and its turn among a host's instances. */
@NullMarked
package dev.cinnabar.replication.copy;

import org.jspecify.annotations.NullMarked;
