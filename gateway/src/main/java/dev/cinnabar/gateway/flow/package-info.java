/**
 * What every protocol does alike with a client's connection: one request at a time, replies in
 * order, and a bound on the memory and the time that a client can hold.
 *
 * <p>Knows nothing of keys or of any protocol's syntax.
 */
@NullMarked
package dev.cinnabar.gateway.flow;

import org.jspecify.annotations.NullMarked;
