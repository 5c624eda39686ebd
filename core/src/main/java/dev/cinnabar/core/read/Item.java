package dev.cinnabar.core.read;

import dev.cinnabar.core.Key;

/** A present key with its value. {@code flags} are unsigned. */
public record Item(Key key, long version, int flags, byte[] value, Tier tier) {}
