/**
 * Runs Cinnabar as its users do: real processes started through {@code bin/cinnabar}, on loopback.
 *
 * <pre>{@code
 * try (var sandbox = new Sandbox(directory)) {
 *     var cluster = Cluster.start(sandbox, 3);
 *     long index = cluster.leader().http().put("greeting", "hello");
 *     cluster.proxy().awaitIndex(index);
 *     cluster.relay().kill();
 * }
 * }</pre>
 */
@NullMarked
package dev.cinnabar.systemtest;

import org.jspecify.annotations.NullMarked;
