/**
 * What may be asked about the reads that the fleet has counted.
 */
@NullMarked
package dev.cinnabar.core.report;

import org.jspecify.annotations.NullMarked;
