package dev.cinnabar.ops.server;

import java.util.Locale;

/** What a listener is for, in the order of the {@code listening} line. */
public enum Endpoint {
    HTTP,
    MEMCACHED,
    KT_HTTP,
    PEER,
    RAFT;

    /** As in its flag. */
    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** Whether it has the TLS and access control of the HTTP API. */
    public boolean speaksHttp() {
        return this == HTTP || this == KT_HTTP;
    }
}
