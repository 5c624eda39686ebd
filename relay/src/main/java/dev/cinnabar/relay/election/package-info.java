/**
 * Which of a data centre's relays are active. Each decides for itself from what it can see; there is
 * no agreement, because an active relay too many costs only a connection and some repeated fetches.
 */
@NullMarked
package dev.cinnabar.relay.election;

import org.jspecify.annotations.NullMarked;
