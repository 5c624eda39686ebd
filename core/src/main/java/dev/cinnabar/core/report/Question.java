package dev.cinnabar.core.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import java.time.Duration;
import java.util.Locale;

/**
 * Asks for one report.
 *
 * @param window how far back from now it looks
 * @param site only the reads made there; empty for all
 * @param producer only the keys that it may write; empty for all
 * @param after names only the keys past this one; empty for all
 * @param limit the most keys to name
 */
public record Question(
        Kind kind, Duration window, byte[] prefix, String site, String producer, byte[] after, int limit) {
    /** Counts are kept this long, and for the rest of the day in which that begins. */
    public static final Duration KEPT = Duration.ofDays(30);
    /** More than is kept may be asked for, and is answered with a warning. */
    public static final Duration WINDOW_MAX = Duration.ofDays(3650);

    public static final int LIMIT_MAX = 100_000;

    //   format u8 | kind u8 | window ms var | prefix | site | producer | after | limit var
    private static final int FORMAT = 1;

    /** The order is part of the format. */
    public enum Kind {
        UNUSED,
        HOT,
        WORKING_SET;

        /** As in its route and its command. */
        public String label() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }

    public Question {
        if (window.compareTo(Duration.ofSeconds(1)) < 0 || window.compareTo(WINDOW_MAX) > 0) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST,
                    "a report looks back between 1s and " + WINDOW_MAX.toDays() + "d; choose a window in that range");
        }
        requireName("site", site);
        requireName("producer", producer);
    }

    @SuppressWarnings("EnumOrdinal")
    public void writeTo(ByteWriter out) {
        out.u8(FORMAT).u8(kind.ordinal()).varLong(window.toMillis());
        out.bytes(prefix).text(site).text(producer).bytes(after).varLong(limit);
    }

    @SuppressWarnings("EnumOrdinal")
    public static Question read(ByteReader in) {
        int format = in.u8();
        if (format != FORMAT) throw in.unknown("question format", format);
        int kind = in.u8();
        if (kind >= Kind.values().length) throw in.unknown("kind of report", kind);
        return new Question(
                Kind.values()[kind],
                Duration.ofMillis(in.varLong()),
                in.bytes(),
                in.text(),
                in.text(),
                in.bytes(),
                in.varInt(LIMIT_MAX));
    }

    private static void requireName(String what, String name) {
        if (name.getBytes(UTF_8).length <= Limits.NAME_BYTES_MAX) return;
        throw new CinnabarException(
                ErrorCode.BAD_REQUEST,
                "%s names no %s; a name has at most %d bytes".formatted(Text.quote(name), what, Limits.NAME_BYTES_MAX));
    }
}
