/**
 * What Raft entries hold, and what applying them does to the store. Every member must reach the same
 * state from the same entries, so nothing here reads a clock, and nothing here knows JRaft or the network.
 */
@NullMarked
package dev.cinnabar.root.state;

import org.jspecify.annotations.NullMarked;
