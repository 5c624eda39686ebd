package dev.cinnabar.bridge.cluster;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.log.LogRecord;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The position of a bridge between clusters: the target has the source's keys under {@code prefix} as they were at
 * {@code at}, or during a copy, those up to {@code copiedThrough}.
 *
 * @param at only its database, index and log hash count
 */
record Place(Head at, byte[] prefix, Stage stage, @Nullable Key copiedThrough) {
    enum Stage {
        COPYING,
        /** A copy over keys whose deletes may have been missed, so a sweep follows. */
        RECOPYING,
        /** Deleting the keys that the source lacks. */
        SWEEPING,
        FOLLOWING
    }

    // Text, since `cinnabar bridge list` shows it. The prefix and the key are in base64:
    //
    //   cluster/1 STAGE index=N database=HEX hash=HEX prefix=… through=…
    private static final Pattern TEXT =
            Pattern.compile("cluster/1 (copying|recopying|sweeping|following) index=(\\d{1,18})"
                    + " database=(\\p{XDigit}{32}) hash=(\\p{XDigit}{64}) prefix=(\\S*) through=(\\S*)");

    /** Fails with {@code CONFLICT} for a position that is not of a bridge like this one. */
    static Place parse(String text, byte[] prefix) {
        Matcher parts = TEXT.matcher(text);
        if (!parts.matches()) throw foreign("another kind of bridge, or of a later release");
        if (!parts.group(5).equals(base64(prefix))) throw foreign("a bridge with another --prefix");
        Head at = Head.empty(DatabaseId.parse(parts.group(3)).orElseThrow())
                .movedTo(
                        Long.parseLong(parts.group(2)),
                        0,
                        Digest.wrap(HexFormat.of().parseHex(parts.group(4))));
        try {
            Key through =
                    parts.group(6).isEmpty() ? null : Key.of(Base64.getDecoder().decode(parts.group(6)));
            return new Place(at, prefix, Stage.valueOf(parts.group(1).toUpperCase(Locale.ROOT)), through);
        } catch (IllegalArgumentException e) {
            throw foreign("another kind of bridge");
        }
    }

    String text() {
        return "cluster/1 %s index=%s database=%s hash=%s prefix=%s through=%s"
                .formatted(
                        stage.name().toLowerCase(Locale.ROOT),
                        at.index(),
                        at.database(),
                        HexFormat.of().formatHex(at.logHash().bytes()),
                        base64(prefix),
                        copiedThrough == null ? "" : base64(copiedThrough.bytes()));
    }

    boolean isCopying() {
        return stage == Stage.COPYING || stage == Stage.RECOPYING;
    }

    /** Whether a change of this key is for the target. A key that a copy has yet to reach comes with its page. */
    boolean covers(Key key) {
        return key.startsWith(prefix) && (!isCopying() || (copiedThrough != null && key.compareTo(copiedThrough) <= 0));
    }

    Place after(LogRecord record) {
        return new Place(at.movedTo(record.index(), 0, record.transaction().logHash()), prefix, stage, copiedThrough);
    }

    Place through(Key key) {
        return new Place(at, prefix, stage, key);
    }

    Place nextStage() {
        return new Place(at, prefix, stage == Stage.RECOPYING ? Stage.SWEEPING : Stage.FOLLOWING, null);
    }

    /** The greatest key that sorts before these bytes, so that a scan after it begins at them; null if there is none. */
    static @Nullable Key keyBefore(byte[] bytes) {
        int last = bytes.length - 1;
        if (last < 0) return null;
        if (bytes[last] == 0) return last == 0 ? null : Key.of(Arrays.copyOf(bytes, last));
        byte[] before = Arrays.copyOf(bytes, Limits.KEY_BYTES_MAX);
        before[last]--;
        Arrays.fill(before, last + 1, before.length, (byte) 0xff);
        return Key.of(before);
    }

    private static String base64(byte[] bytes) {
        return Base64.getEncoder().encodeToString(bytes);
    }

    private static CinnabarException foreign(String whose) {
        return new CinnabarException(
                ErrorCode.CONFLICT,
                "the root has a position of this name from " + whose + "; choose another --position");
    }
}
