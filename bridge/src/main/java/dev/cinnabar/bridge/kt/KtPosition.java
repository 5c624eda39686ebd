package dev.cinnabar.bridge.kt;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.cinnabar.core.Limits;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * How far a bridge has got.
 *
 * @param timestamp the log is applied up to here, or will be followed from here once the load is over
 * @param anchored whether the log is known to have had a record with just that timestamp
 * @param leftOut how many records could not be held
 * @param loadedKey the last key that the load has copied; empty if there is none
 */
record KtPosition(
        int database, byte[] prefix, Stage stage, long timestamp, boolean anchored, long leftOut, byte[] loadedKey) {
    enum Stage {
        PRUNING,
        LOADING,
        FOLLOWING
    }

    // Operators read it in `cinnabar bridge list`. The parts in brackets are left out when empty, and bytes are
    // escaped as in a URL's query:
    //
    //   kt/1 db=0 [prefix=dns%2F] following|loading|pruning at|after=1797844027745000000 [left-out=2] [key=a]
    private static final Pattern TEXT =
            Pattern.compile("kt/1 db=(\\d{1,5})(?: prefix=(\\S+))? (pruning|loading|following)"
                    + " (at|after)=(\\d{1,19})(?: left-out=(\\d{1,18}))?(?: key=(\\S+))?");
    private static final byte[] NONE = {};

    static KtPosition first(KtSettings settings, Stage stage, long timestamp, boolean anchored) {
        return new KtPosition(settings.database(), settings.prefix(), stage, timestamp, anchored, 0, NONE);
    }

    /** Empty if the text is not such a position. */
    static Optional<KtPosition> parse(String text) {
        Matcher parts = TEXT.matcher(text);
        if (!parts.matches()) return Optional.empty();
        try {
            return Optional.of(new KtPosition(
                    Integer.parseInt(parts.group(1)),
                    unescape(parts.group(2)),
                    Stage.valueOf(parts.group(3).toUpperCase(Locale.ROOT)),
                    Long.parseLong(parts.group(5)),
                    parts.group(4).equals("at"),
                    parts.group(6) == null ? 0 : Long.parseLong(parts.group(6)),
                    unescape(parts.group(7))));
        } catch (IllegalArgumentException malformed) {
            return Optional.empty();
        }
    }

    String text() {
        return "kt/1 db=" + database
                + (prefix.length == 0 ? "" : " prefix=" + escape(prefix))
                + " " + stage.name().toLowerCase(Locale.ROOT)
                + (anchored ? " at=" : " after=") + timestamp
                + (leftOut == 0 ? "" : " left-out=" + leftOut)
                + (loadedKey.length == 0 ? "" : " key=" + escape(loadedKey));
    }

    KtPosition in(Stage next) {
        return new KtPosition(database, prefix, next, timestamp, anchored, leftOut, NONE);
    }

    KtPosition at(long recordTimestamp) {
        return new KtPosition(database, prefix, stage, recordTimestamp, true, leftOut, loadedKey);
    }

    /** A key that is too long to be held is too long for a position, so the load would resume before it. */
    KtPosition loaded(byte[] key) {
        if (prefix.length + key.length > Limits.KEY_BYTES_MAX) return this;
        return new KtPosition(database, prefix, stage, timestamp, anchored, leftOut, key);
    }

    KtPosition leavingOneOut() {
        return new KtPosition(database, prefix, stage, timestamp, anchored, leftOut + 1, loadedKey);
    }

    private static String escape(byte[] bytes) {
        return URLEncoder.encode(new String(bytes, ISO_8859_1), ISO_8859_1);
    }

    private static byte[] unescape(@Nullable String text) {
        return text == null ? NONE : URLDecoder.decode(text, ISO_8859_1).getBytes(ISO_8859_1);
    }
}
