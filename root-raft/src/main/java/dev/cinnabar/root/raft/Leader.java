package dev.cinnabar.root.raft;

import dev.cinnabar.core.Address;
import java.time.Duration;

/** A leader that this member knows of, and the term that it leads. */
public record Leader(Address.Tcp address, long term, boolean isSelf) {
    /** How long a request waits for there to be one. It outlasts two rounds of election. */
    public static final Duration WAIT = Duration.ofSeconds(5);
}
