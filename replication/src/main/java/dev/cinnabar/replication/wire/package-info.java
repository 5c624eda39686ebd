/**
 * The peer protocol: its messages, their frames, and a session that carries them both ways.
 *
 * <p>Nothing here decides anything; it turns bytes into messages and back, within bounds.
 */
@NullMarked
package dev.cinnabar.replication.wire;

import org.jspecify.annotations.NullMarked;
