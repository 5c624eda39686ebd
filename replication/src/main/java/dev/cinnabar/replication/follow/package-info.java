/**
 * The downstream's side of the log: choosing an upstream, taking a copy when it must, and applying
 * transactions that are proven to continue its own history.
 */
@NullMarked
package dev.cinnabar.replication.follow;

import org.jspecify.annotations.NullMarked;
