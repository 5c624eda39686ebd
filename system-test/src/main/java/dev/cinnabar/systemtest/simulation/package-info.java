/**
 * A whole fleet of real replicas, relays and proxies in one thread, under faults, with every read checked against a model.
 * A seed decides the fleet, its settings, the writes, the reads, the faults and the order of all events.
 */
@NullMarked
package dev.cinnabar.systemtest.simulation;

import org.jspecify.annotations.NullMarked;
