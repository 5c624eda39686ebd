package dev.cinnabar.root.transport;

/** One message between members, still encoded. */
public record Packet(Kind kind, byte[] body) {}
