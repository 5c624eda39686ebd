package dev.cinnabar.core.read;

import java.util.Locale;

/** Where a value was found. */
public enum Tier {
    /** On this node. */
    L1,
    /** In its data centre. */
    L2,
    /** On a replica. */
    L3;

    public Tier orFarther(Tier other) {
        return compareTo(other) < 0 ? other : this;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
