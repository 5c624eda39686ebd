/**
 * The upstream's side of the peer protocol: heartbeats, the log and copies, for any number of
 * downstream nodes, none of which can hold up another.
 */
@NullMarked
package dev.cinnabar.replication.serve;

import org.jspecify.annotations.NullMarked;
