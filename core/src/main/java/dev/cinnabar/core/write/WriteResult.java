package dev.cinnabar.core.write;

import dev.cinnabar.core.DatabaseId;

/** {@code index} is the write's own if it changed anything, and otherwise the current one. */
public record WriteResult(DatabaseId database, long index, boolean changed) {}
