package dev.cinnabar.store.state;

import dev.cinnabar.core.Role;

/** What a node keeps beside the directory. */
public record Contents(boolean values, boolean log) {
    public static Contents of(Role role) {
        return new Contents(role.holdsAllValues(), role != Role.PROXY);
    }
}
