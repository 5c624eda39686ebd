package dev.cinnabar.core;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** What a node is for. */
public enum Role {
    ROOT,
    REPLICA,
    RELAY,
    PROXY;

    /** Whether such a node keeps every value, and superseded ones for a while. */
    public boolean holdsAllValues() {
        return this == ROOT || this == REPLICA;
    }

    /** As users write it, and as it is stored and sent. */
    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    public static Optional<Role> ofLabel(String label) {
        return Arrays.stream(values())
                .filter(role -> role.label().equals(label))
                .findFirst();
    }
}
