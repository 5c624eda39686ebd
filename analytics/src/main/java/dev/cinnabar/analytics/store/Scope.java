package dev.cinnabar.analytics.store;

/**
 * Some of the counts: those of the day that holds {@code fromMillis}, and later.
 *
 * @param site empty for all
 */
public record Scope(long fromMillis, byte[] prefix, String site) {}
