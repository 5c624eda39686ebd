package dev.cinnabar.ops.api;

import java.net.URI;

/** A node's HTTP address, and how to be let in there. */
public record Remote(URI url) {}
