/**
 * Stores the Raft log in plain files. Every write waits for this log's fsync, and JRaft's own storage makes that
 * slow: its files grow with each entry, so the file system has metadata to flush as well as data.
 */
@NullMarked
package dev.cinnabar.root.log;

import org.jspecify.annotations.NullMarked;
