/**
 * Takes the counts of reads up the tree, against the flow of the log: each node spools its own, takes those of the
 * nodes below it, and sends both to the upstream that it follows. A root keeps them for a collector.
 */
@NullMarked
package dev.cinnabar.replication.counts;

import org.jspecify.annotations.NullMarked;
