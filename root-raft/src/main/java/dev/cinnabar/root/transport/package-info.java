/**
 * Connections between the members of a root: framing, the handshake, and calls with their answers.
 * It carries bytes, and knows nothing of Raft.
 */
@NullMarked
package dev.cinnabar.root.transport;

import org.jspecify.annotations.NullMarked;
