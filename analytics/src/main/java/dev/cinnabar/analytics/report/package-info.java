/**
 * Turns stored counts into reports, each of which first says how far it can be trusted.
 */
@NullMarked
package dev.cinnabar.analytics.report;

import org.jspecify.annotations.NullMarked;
