/**
 * Holds counts of reads until they can go up: briefly on the heap, and then in a spool of sorted files. Both are
 * bounded, and whatever they give up becomes a gap that is reported.
 */
@NullMarked
package dev.cinnabar.store.counts;

import org.jspecify.annotations.NullMarked;
