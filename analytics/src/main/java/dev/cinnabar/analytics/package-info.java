/**
 * The collector: it takes counts of reads from every member of the root, and answers questions about them.
 */
@NullMarked
package dev.cinnabar.analytics;

import org.jspecify.annotations.NullMarked;
