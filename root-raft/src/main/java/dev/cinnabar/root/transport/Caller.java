package dev.cinnabar.root.transport;

import dev.cinnabar.core.Address;

/**
 * The member that a request is from.
 *
 * @param hasDatabase false until it has applied the entry that creates one
 */
public record Caller(Address.Tcp address, boolean hasDatabase) {}
