package dev.cinnabar.root.raft;

import dev.cinnabar.core.Address;

/** A leader that this member knows of, and the term that it leads. */
public record Leader(Address.Tcp address, long term, boolean isSelf) {}
