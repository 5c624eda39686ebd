package dev.cinnabar.gateway.kt;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.cinnabar.core.Text;
import dev.cinnabar.gateway.http.Target;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How every name and value in a body of tab-separated values is spelt. Its content type says which. */
enum ColumnEncoding {
    PLAIN(""),
    BASE64("; colenc=B"),
    URL("; colenc=U"),
    /** Only requests use it. */
    QUOTED_PRINTABLE("; colenc=Q");

    static final String MEDIA_TYPE = "text/tab-separated-values";

    private static final Pattern PARAMETER = Pattern.compile("(?i);\\s*colenc\\s*=\\s*\"?([^;\"\\s]*)");
    private static final HexFormat HEX = HexFormat.of();
    /** A longer field is never sent plain, and only this much of it is looked at. */
    private static final int SAMPLE_BYTES = 255;

    private final String contentType;

    ColumnEncoding(String parameter) {
        contentType = MEDIA_TYPE + parameter;
    }

    static ColumnEncoding named(String contentType) {
        Matcher parameter = PARAMETER.matcher(contentType);
        if (!parameter.find()) return PLAIN;
        return switch (parameter.group(1).toUpperCase(Locale.ROOT)) {
            case "B" -> BASE64;
            case "U" -> URL;
            case "Q" -> QUOTED_PRINTABLE;
            default -> throw Errors.bad("colenc=" + Text.quote(parameter.group(1)) + " is no encoding; use B, U or Q");
        };
    }

    /** The one that Kyoto Tycoon would answer in, since a client may have been tested against no other. */
    static ColumnEncoding suiting(List<byte[]> fields) {
        boolean plain = true;
        long base64Cost = 0;
        long urlCost = 0;
        for (byte[] field : fields) {
            int sample = Math.min(field.length, SAMPLE_BYTES);
            plain &= sample == field.length;
            base64Cost += sample * 3 / 2 + 3;
            for (int at = 0; at < sample; at++) {
                int c = Byte.toUnsignedInt(field[at]);
                plain &= c >= ' ' && c != 0x7f;
                urlCost += isUnreserved(c) || "!*'()".indexOf(c) >= 0 ? 1 : 3;
            }
        }
        if (plain) return PLAIN;
        return base64Cost < urlCost ? BASE64 : URL;
    }

    /** Some clients read only its last character, so nothing may follow. */
    String contentType() {
        return contentType;
    }

    byte[] decode(byte[] source, int from, int to) {
        return switch (this) {
            case PLAIN -> Arrays.copyOfRange(source, from, to);
            case BASE64 -> fromBase64(Arrays.copyOfRange(source, from, to));
            case URL -> fromUrl(new String(source, from, to - from, ISO_8859_1));
            case QUOTED_PRINTABLE -> fromQuotedPrintable(source, from, to);
        };
    }

    byte[] encode(byte[] field) {
        return switch (this) {
            case PLAIN -> field;
            case BASE64 -> Base64.getEncoder().encode(field);
            case URL -> toUrl(field);
            case QUOTED_PRINTABLE -> throw new IllegalStateException("no answer is quoted-printable");
        };
    }

    /** Each char stands for a byte, and a plus for a space. */
    static byte[] fromUrl(String text) {
        return Target.unescape(text.replace('+', ' '));
    }

    private static byte[] toUrl(byte[] field) {
        int length = 0;
        for (byte c : field) length += isUnreserved(c) ? 1 : 3;
        var escaped = new byte[length];
        int at = 0;
        for (byte c : field) {
            if (isUnreserved(c)) {
                escaped[at++] = c;
                continue;
            }
            escaped[at++] = '%';
            escaped[at++] = (byte) HEX.toHighHexDigit(c);
            escaped[at++] = (byte) HEX.toLowHexDigit(c);
        }
        return escaped;
    }

    private static byte[] fromBase64(byte[] field) {
        try {
            return Base64.getDecoder().decode(field);
        } catch (IllegalArgumentException e) {
            throw Errors.bad("a field is not base64; with colenc=B, encode every name and value");
        }
    }

    private static byte[] fromQuotedPrintable(byte[] source, int from, int to) {
        var field = new ByteArrayOutputStream(to - from);
        int at = from;
        while (at < to) {
            if (source[at] != '=') {
                field.write(source[at++]);
                continue;
            }
            if (at + 3 > to || !HexFormat.isHexDigit(source[at + 1]) || !HexFormat.isHexDigit(source[at + 2])) {
                throw Errors.bad("a field is not quoted-printable; with colenc=Q, write an equals sign as =3D");
            }
            field.write(HexFormat.fromHexDigit(source[at + 1]) << 4 | HexFormat.fromHexDigit(source[at + 2]));
            at += 3;
        }
        return field.toByteArray();
    }

    private static boolean isUnreserved(int c) {
        boolean alphanumeric = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
        return alphanumeric || c == '_' || c == '-' || c == '.' || c == '~';
    }
}
