/**
 * What every role is built from: its surroundings, and the parts that all nodes share.
 *
 * <p>The packages below this one are the peer protocol ({@code wire}), a node's connections upstream
 * ({@code link}), and what it does over them: {@code follow}, {@code fetch} and {@code serve}.
 */
@NullMarked
package dev.cinnabar.replication;

import org.jspecify.annotations.NullMarked;
