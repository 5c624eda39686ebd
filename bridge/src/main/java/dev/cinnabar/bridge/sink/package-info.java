/**
 * What every bridge shares: gathering a source's updates, and committing them to a root together with the position that
 * they lead to. The rule kept here: nothing is written unless the root's position is the one that the source was read
 * from, so any number of bridges may run, and any may be killed.
 */
@NullMarked
package dev.cinnabar.bridge.sink;

import org.jspecify.annotations.NullMarked;
