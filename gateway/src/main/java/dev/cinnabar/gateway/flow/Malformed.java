package dev.cinnabar.gateway.flow;

import java.util.Locale;

/** What was wrong with a request that does not follow its protocol. The names are labels of a metric. */
public enum Malformed {
    /** No such command, opcode, route or method. */
    UNKNOWN_COMMAND,
    /** A key is missing, too long or badly encoded. */
    BAD_KEY,
    /** Another argument, flag, parameter or field is missing or wrong. */
    BAD_ARGUMENT,
    /** The bytes cannot be taken apart into requests. */
    BAD_FRAMING,
    /** A line, a body or a list of keys is past its limit. */
    TOO_LARGE;

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
