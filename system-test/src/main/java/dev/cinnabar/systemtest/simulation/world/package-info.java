/**
 * Time, threads, a network and disks that exist only in one thread's memory, and take all their chance from one seed.
 * Nothing here knows what the nodes on them do.
 */
@NullMarked
package dev.cinnabar.systemtest.simulation.world;

import org.jspecify.annotations.NullMarked;
