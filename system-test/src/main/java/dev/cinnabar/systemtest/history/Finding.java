package dev.cinnabar.systemtest.history;

/** Something that a correct cluster cannot have done. */
public record Finding(Kind kind, String message) {
    public enum Kind {
        /** An acknowledged write that the log lacks. */
        LOST,
        WRONG
    }

    static Finding wrong(String what, Event event) {
        return new Finding(Kind.WRONG, what + ": " + event);
    }
}
