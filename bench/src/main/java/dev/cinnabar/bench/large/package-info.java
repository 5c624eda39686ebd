/** Large values: what an edit sends, what downloads need, and what both cost small requests. */
@NullMarked
package dev.cinnabar.bench.large;

import org.jspecify.annotations.NullMarked;
