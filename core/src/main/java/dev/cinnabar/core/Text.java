package dev.cinnabar.core;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.regex.Pattern;

/** Text from outside: as the bytes of a key, and in a message or a log, where it must stay on one line. */
public final class Text {
    private static final int SHOWN_CHARS_MAX = 200;
    private static final Pattern PLAIN_NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,63}");

    private Text() {}

    public static String quote(byte[] bytes) {
        return quote(new String(bytes, UTF_8));
    }

    /** The text in double quotes, shortened, with control characters escaped. */
    public static String quote(String text) {
        var out = new StringBuilder("\"");
        text.codePoints().limit(SHOWN_CHARS_MAX).forEach(c -> {
            if (c == '"' || c == '\\') out.append('\\').append((char) c);
            else if (isInvisible(c)) out.append("\\u%04x".formatted(c));
            else out.appendCodePoint(c);
        });
        boolean cut = text.codePointCount(0, text.length()) > SHOWN_CHARS_MAX;
        return out.append(cut ? "\"..." : "\"").toString();
    }

    /** Refuses half a surrogate pair, which {@code getBytes} turns into a question mark and so into another key. */
    public static byte[] utf8(String text) {
        for (int at = 0; at < text.length(); at++) {
            if (!Character.isSurrogate(text.charAt(at))) continue;
            if (UTF_8.newEncoder().canEncode(text)) break;
            throw new IllegalArgumentException("the text has half a surrogate pair; pass bytes instead");
        }
        return text.getBytes(UTF_8);
    }

    /**
     * Refuses a name that would not be safe as it is in a path, a metric's label and a log.
     *
     * @param what such as "a producer"
     */
    public static String requirePlainName(String name, String what) {
        if (PLAIN_NAME.matcher(name).matches()) return name;
        throw new CinnabarException(
                ErrorCode.BAD_REQUEST,
                quote(name) + " cannot name " + what
                        + "; use up to 64 letters, digits, dots, hyphens and underscores, beginning with a letter or digit");
    }

    /** Whether the code point could end a line, move a cursor or hide text. */
    public static boolean isInvisible(int c) {
        return switch (Character.getType(c)) {
            case Character.CONTROL, Character.FORMAT, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR -> true;
            default -> false;
        };
    }
}
