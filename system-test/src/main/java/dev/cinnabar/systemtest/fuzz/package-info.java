/**
 * Runs fuzz targets under Jazzer. The targets themselves are test sources, each in the package of its parser, since most
 * parsers are private to their package.
 */
@NullMarked
package dev.cinnabar.systemtest.fuzz;

import org.jspecify.annotations.NullMarked;
