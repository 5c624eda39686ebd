/** A stand-in for a replica, light enough to share a core with a load generator. */
@NullMarked
package dev.cinnabar.bench.feed;

import org.jspecify.annotations.NullMarked;
