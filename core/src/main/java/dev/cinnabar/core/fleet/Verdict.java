package dev.cinnabar.core.fleet;

import java.util.Locale;

/** What a survey found of one node. */
public enum Verdict {
    FINE,
    /** It lacks the index in question. */
    BEHIND,
    /** It lacks the index because it is in a delayed ring, and keeps up with what is due there. */
    DELAYED,
    /** It is connected, but gave no answer, for itself or for those below it. */
    SILENT,
    /** Its log hash or state digest is another at the index in question. */
    DIFFERS,
    /** It no longer knows how it stood at that index. */
    UNCHECKED,
    /** It is still reading its data. */
    CHECKING,
    DAMAGED;

    public boolean isTrouble() {
        return this != FINE && this != DELAYED;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
