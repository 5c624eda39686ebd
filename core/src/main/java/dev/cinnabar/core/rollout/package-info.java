/**
 * What operators tell the delayed rings: to hold, to resume, or to let a change through at once. The root keeps it
 * outside the key space and heartbeats carry it, so that it never waits in the log that it governs.
 */
@NullMarked
package dev.cinnabar.core.rollout;

import org.jspecify.annotations.NullMarked;
