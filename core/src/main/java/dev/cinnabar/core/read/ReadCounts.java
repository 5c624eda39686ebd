package dev.cinnabar.core.read;

/** Keys read by a node's own clients since it started, by where they were found. */
public record ReadCounts(long l1, long l2, long l3, long absent) {}
