/**
 * Kyoto Tycoon's REST and RPC interfaces, as a dialect of the HTTP gateway: framing, budgets and
 * access control are those of {@code dev.cinnabar.gateway.http}, and nothing here touches the network.
 *
 * <p>Where Kyoto Tycoon would guess at bad input, this refuses it, since a guess can pass for a miss.
 */
@NullMarked
package dev.cinnabar.gateway.kt;

import org.jspecify.annotations.NullMarked;
