/** What a bridge and a mirroring root say to each other, and its bytes. No I/O. */
@NullMarked
package dev.cinnabar.replication.mirror;

import org.jspecify.annotations.NullMarked;
