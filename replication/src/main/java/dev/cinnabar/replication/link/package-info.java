/**
 * A node's connections upstream: kept open, reopened with backoff, and each showing what the node at
 * the other end last said of itself. What they are used for is decided elsewhere.
 */
@NullMarked
package dev.cinnabar.replication.link;

import org.jspecify.annotations.NullMarked;
