/**
 * A Kyoto Tycoon master as a bridge's source: its replication stream, and a first load of its records. The master reports
 * no mistake of a follower's, so the checks are all here. Nothing in this package writes to the master.
 */
@NullMarked
package dev.cinnabar.bridge.kt;

import org.jspecify.annotations.NullMarked;
