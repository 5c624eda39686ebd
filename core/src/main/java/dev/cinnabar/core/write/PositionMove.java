package dev.cinnabar.core.write;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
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

    public PositionMove {
        requireName(name);
        if (from != null) requireText(from);
        requireText(to);
    }

    public static PositionMove removing(String name) {
        return new PositionMove(name, null, "");
    }

    public static String requireName(String name) {
        return Text.requirePlainName(name, "a position");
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
