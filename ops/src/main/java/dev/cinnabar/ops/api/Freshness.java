package dev.cinnabar.ops.api;

/** How new a read must be: at least {@code minIndex}, and if {@code consistent}, as new as the root. */
public record Freshness(long minIndex, boolean consistent) {}
