package dev.cinnabar.replication.mirror;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import java.util.List;
import java.util.Locale;

/** How far a root is in its life as a mirror. Stored and sent by position, so a new one goes last. */
public enum Phase {
    /** An ordinary root. */
    NONE,
    /** Its state is about to be replaced by an empty one of the source's database. */
    CLEARING,
    /** It has the source's keys up to some key. */
    COPYING,
    /** It has all the keys, but has never been as far as the source. */
    CATCHING_UP,
    FOLLOWING,
    /** An ordinary root again, and for good. */
    PROMOTED;

    /** Whether only a bridge may add to the log. */
    public boolean mirrors() {
        return this != NONE && this != PROMOTED;
    }

    /** Whether the state is partial or long past, and so not to be shown to anyone. */
    public boolean isUnfinished() {
        return mirrors() && this != FOLLOWING;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    public void writeTo(ByteWriter out) {
        out.varLong(List.of(values()).indexOf(this));
    }

    public static Phase read(ByteReader in) {
        return values()[in.varInt(values().length - 1)];
    }
}
