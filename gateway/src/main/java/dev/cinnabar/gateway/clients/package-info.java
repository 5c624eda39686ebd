/**
 * Who uses a node. A connection counts in its own {@code Visit}, with plain increments; one thread
 * finds out whose it is and sums the visits in a bounded {@code Ledger}, so no event loop takes a lock
 * or reads a file.
 */
@NullMarked
package dev.cinnabar.gateway.clients;

import org.jspecify.annotations.NullMarked;
