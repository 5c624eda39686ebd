/**
 * One member of the Raft group, on SOFAJRaft: its files, its state machine, and JRaft's messages on the
 * root's own transport. Only this package and the log see JRaft.
 */
@NullMarked
package dev.cinnabar.root.raft;

import org.jspecify.annotations.NullMarked;
