/**
 * Gets values from upstreams: each from the one that its key ranks first, then from the others, and
 * only ever the exact version that was asked for.
 */
@NullMarked
package dev.cinnabar.replication.fetch;

import org.jspecify.annotations.NullMarked;
