/** What every benchmark runs on: a scratch directory, processes on chosen cores, data, and alternating rounds. */
@NullMarked
package dev.cinnabar.bench.rig;

import org.jspecify.annotations.NullMarked;
