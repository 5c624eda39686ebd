/** What was measured, and its forms: statistics over rounds, Markdown, JSON and a chart. */
@NullMarked
package dev.cinnabar.bench.report;

import org.jspecify.annotations.NullMarked;
