package dev.cinnabar.ops.api;

/** A write's outcome: an index at which it can be read, and whether it changed anything. */
public record Written(long index, boolean changed) {}
