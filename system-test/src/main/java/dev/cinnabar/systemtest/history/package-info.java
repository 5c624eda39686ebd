/**
 * What clients asked of a cluster and were told, and whether that keeps the guarantees. It shares no logic with the
 * product, and touches nothing but its own file.
 */
@NullMarked
package dev.cinnabar.systemtest.history;

import org.jspecify.annotations.NullMarked;
