package dev.cinnabar.core.write;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A compare-and-set of a bridge's position, which is part of a write. The root does not interpret the text, and empty
 * text stands for no position.
 *
 * @param from what the position must be for anything to be written; null if that does not matter
 */
public record PositionMove(String name, @Nullable String from, String to) {
    /** Room for the longest key in hexadecimal, and some numbers. */
    public static final int TEXT_BYTES_MAX = 4096;

    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,63}");

    public PositionMove {
        requireName(name);
        if (from != null) requireText(from);
        requireText(to);
    }

    public static PositionMove removing(String name) {
        return new PositionMove(name, null, "");
    }

    public static String requireName(String name) {
        if (NAME.matcher(name).matches()) return name;
        throw new CinnabarException(
                ErrorCode.BAD_REQUEST,
                Text.quote(name)
                        + " cannot name a position; use up to 64 letters, digits, dots, hyphens and underscores, beginning with a letter or digit");
    }

    /** The bytes of its name and texts. */
    public int bytes() {
        return name.length() + (from == null ? 0 : from.length()) + to.length();
    }

    private static void requireText(String text) {
        if (text.length() <= TEXT_BYTES_MAX && text.chars().allMatch(c -> c >= ' ' && c <= '~')) return;
        throw new CinnabarException(
                ErrorCode.BAD_REQUEST,
                "a position is at most %d characters of printable ASCII; shorten or encode it"
                        .formatted(TEXT_BYTES_MAX));
    }
}
