/**
 * Counts in DuckDB or ClickHouse. Both get the same SQL, which needs no transaction.
 */
@NullMarked
package dev.cinnabar.analytics.store;

import org.jspecify.annotations.NullMarked;
