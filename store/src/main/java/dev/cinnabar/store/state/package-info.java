/**
 * One generation of a node's state: the directory, values, history and log as rows of an engine.
 *
 * <p>{@link dev.cinnabar.store.state.Tables} is the format. A {@link dev.cinnabar.store.state.View}
 * reads it at one index, and a {@link dev.cinnabar.store.state.Draft} works out the rows that the
 * next write changes.
 */
@NullMarked
package dev.cinnabar.store.state;

import org.jspecify.annotations.NullMarked;
