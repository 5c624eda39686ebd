package dev.cinnabar.gateway.memcached;

import dev.cinnabar.core.Limits;
import dev.cinnabar.gateway.flow.Malformed;

/** What can be wrong with a request. Its line is memcached's own wherever memcached has one. */
enum Fault {
    UNKNOWN_COMMAND(Malformed.UNKNOWN_COMMAND, "ERROR", "an unknown command"),
    TOO_FEW_WORDS(Malformed.BAD_ARGUMENT, "ERROR", "a command with too few words"),
    BAD_NUMBER(Malformed.BAD_ARGUMENT, "CLIENT_ERROR bad command line format", "a word where a number belongs"),
    BAD_TIME(Malformed.BAD_ARGUMENT, "CLIENT_ERROR invalid exptime argument", "a time that is no number"),
    BAD_BLOCK(Malformed.BAD_FRAMING, "CLIENT_ERROR bad data chunk", "data of another length than announced"),
    BAD_FLAG(Malformed.BAD_ARGUMENT, "CLIENT_ERROR invalid flag", "an unknown meta flag"),
    BAD_FLAG_TOKEN(Malformed.BAD_ARGUMENT, "CLIENT_ERROR bad token in command line format", "a T flag with no number"),
    REPEATED_FLAG(Malformed.BAD_ARGUMENT, "CLIENT_ERROR duplicate flag", "a repeated meta flag"),
    BAD_BASE64(Malformed.BAD_KEY, "CLIENT_ERROR error decoding key", "a key that is not base64"),
    BAD_MAGIC(Malformed.BAD_FRAMING, "ERROR", "a binary packet that does not start with 0x80"),
    BAD_PACKET(Malformed.BAD_FRAMING, "ERROR", "a binary packet whose lengths do not fit its opcode"),
    LONG_OPAQUE(Malformed.BAD_ARGUMENT, "CLIENT_ERROR opaque token too long", "an opaque token of over 31 bytes"),
    NO_KEY(Malformed.BAD_KEY, "ERROR", "a get without a key"),
    LONG_KEY(Malformed.BAD_KEY, "CLIENT_ERROR bad command line format", "a key of over 250 bytes"),
    LONG_LINE(Malformed.TOO_LARGE, "CLIENT_ERROR line too long", "a line that is too long"),
    LONG_BATCH(Malformed.TOO_LARGE, "CLIENT_ERROR a batch takes at most 4 MiB; split it", "a batch of over 4 MiB"),
    TOO_MANY_KEYS(
            Malformed.TOO_LARGE,
            "CLIENT_ERROR a get takes at most " + Limits.READ_KEYS_MAX + " keys; split it",
            "a get of over " + Limits.READ_KEYS_MAX + " keys");

    final Malformed cause;
    /** The answer in the text protocol. */
    final String line;
    /** For the log. */
    final String detail;

    Fault(Malformed cause, String line, String detail) {
        this.cause = cause;
        this.line = line;
        this.detail = detail;
    }
}
