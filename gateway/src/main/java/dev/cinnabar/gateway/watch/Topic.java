package dev.cinnabar.gateway.watch;

import dev.cinnabar.core.DatabaseId;

/** What a watcher asks for. Those with equal topics are sent the same bytes. */
public record Topic(DatabaseId database, Prefix prefix, Format format) {}
