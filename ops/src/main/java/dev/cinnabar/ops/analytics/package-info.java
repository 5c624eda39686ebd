/**
 * The root's HTTP API, as the collector needs it.
 */
@NullMarked
package dev.cinnabar.ops.analytics;

import org.jspecify.annotations.NullMarked;
