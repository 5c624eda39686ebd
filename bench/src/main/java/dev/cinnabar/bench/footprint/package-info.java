/** What a proxy costs in disk, memory and time, beside a replica of the same database. */
@NullMarked
package dev.cinnabar.bench.footprint;

import org.jspecify.annotations.NullMarked;
