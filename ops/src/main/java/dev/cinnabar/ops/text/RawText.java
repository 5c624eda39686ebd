package dev.cinnabar.ops.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Text;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;

/**
 * Arbitrary bytes carried in a string without loss. Valid UTF-8 is itself, and any other byte B is
 * the lone surrogate U+DC00 + B, which valid text never holds. Python treats file names the same way.
 */
public final class RawText {
    private static final int ESCAPE = 0xdc00;

    private RawText() {}

    public static String of(byte[] bytes) {
        CharsetDecoder decoder = UTF_8.newDecoder();
        var in = ByteBuffer.wrap(bytes);
        var out = CharBuffer.allocate(bytes.length);
        while (decoder.decode(in, out, true).isError()) out.put((char) (ESCAPE + Byte.toUnsignedInt(in.get())));
        return out.flip().toString();
    }

    public static byte[] bytes(String text) {
        var out = new ByteArrayOutputStream();
        text.codePoints().forEach(c -> {
            if (isRawByte(c)) out.write(c - ESCAPE);
            else out.writeBytes(Character.toString(c).getBytes(UTF_8));
        });
        return out.toByteArray();
    }

    /** Whether it is all characters: no raw bytes, and no other half of a surrogate pair. */
    public static boolean isUnicode(String text) {
        for (int i = 0; i < text.length(); ) {
            int c = text.codePointAt(i);
            if (c >= Character.MIN_SURROGATE && c <= Character.MAX_SURROGATE) return false;
            i += Character.charCount(c);
        }
        return true;
    }

    /** In double quotes, on one line, and unlike that of any other bytes. */
    public static String quoted(byte[] bytes) {
        return '"' + printable(of(bytes).replace("\\", "\\\\").replace("\"", "\\\"")) + '"';
    }

    /** With all that could move a terminal's cursor, end the line or hide text written as an escape. */
    public static String printable(String text) {
        return printable(text, "");
    }

    /** The same, but leaves the characters of {@code kept} as they are. */
    public static String printable(String text, String kept) {
        var out = new StringBuilder();
        text.codePoints().forEach(c -> {
            if (isRawByte(c)) out.append("\\x%02x".formatted(c - ESCAPE));
            else if (!isInvisible(c) || kept.indexOf(c) >= 0) out.appendCodePoint(c);
            else for (char unit : Character.toChars(c)) out.append("\\u%04x".formatted((int) unit));
        });
        return out.toString();
    }

    private static boolean isRawByte(int c) {
        return c >= ESCAPE + 0x80 && c <= ESCAPE + 0xff;
    }

    private static boolean isInvisible(int c) {
        return Text.isInvisible(c) || Character.getType(c) == Character.SURROGATE;
    }
}
