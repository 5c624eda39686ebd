/** What it costs to keep a node: its copies, its engine, and the wear on its disk. */
@NullMarked
package dev.cinnabar.bench.upkeep;

import org.jspecify.annotations.NullMarked;
