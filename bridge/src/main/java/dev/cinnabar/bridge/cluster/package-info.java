/** Feeds a root from another Cinnabar cluster: with its keys, through the sink, or with its very log, as a mirror. */
@NullMarked
package dev.cinnabar.bridge.cluster;

import org.jspecify.annotations.NullMarked;
