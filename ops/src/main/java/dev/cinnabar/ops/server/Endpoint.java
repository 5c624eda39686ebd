package dev.cinnabar.ops.server;

import java.util.Locale;

/** What a listener is for, in the order of the {@code listening} line. */
public enum Endpoint {
    HTTP,
    MEMCACHED,
    PEER,
    RAFT;

    /** As in its flag. */
    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
