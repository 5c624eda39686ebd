/** Counts of reads, as they travel from every node up to a collector: their rows, batches and format. */
@NullMarked
package dev.cinnabar.core.counts;

import org.jspecify.annotations.NullMarked;
