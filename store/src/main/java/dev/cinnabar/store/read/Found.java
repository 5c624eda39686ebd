package dev.cinnabar.store.read;

import dev.cinnabar.core.read.Tier;

/** A value that has been checked against its reference, and where it came from. */
public record Found(byte[] bytes, Tier tier) {}
