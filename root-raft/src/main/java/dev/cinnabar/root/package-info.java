/**
 * The root: a Raft group that puts writes in one order. Each member also serves reads and the log, as a
 * replica does. This package joins the parts into a node.
 */
@NullMarked
package dev.cinnabar.root;

import org.jspecify.annotations.NullMarked;
