package dev.cinnabar.gateway.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Text;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.regex.Pattern;

/** A request line's path and query, still escaped. Each char stands for one byte as it was sent. */
public record Target(String path, String query) {
    private static final Pattern SCHEME_AND_HOST = Pattern.compile("^(?i)https?://[^/?]*");

    static Target of(String uri) {
        String local = uri.startsWith("/") ? uri : SCHEME_AND_HOST.matcher(uri).replaceFirst("");
        int mark = local.indexOf('?');
        return mark < 0 ? new Target(local, "") : new Target(local.substring(0, mark), local.substring(mark + 1));
    }

    public Key keyAfter(String prefix) {
        return Faults.key(() -> Key.of(unescape(path.substring(prefix.length()))));
    }

    /** What follows {@code prefix} in the path, as text. */
    public String after(String prefix) {
        return new String(unescape(path.substring(prefix.length())), UTF_8);
    }

    /** Decodes percent escapes to bytes. Libraries decode to text, which would damage a key that is not UTF-8. */
    public static byte[] unescape(String text) {
        var bytes = new byte[text.length()];
        int length = 0;
        for (int at = 0; at < text.length(); at++) {
            if (text.charAt(at) != '%') {
                bytes[length++] = (byte) text.charAt(at);
                continue;
            }
            int end = Math.min(at + 3, text.length());
            if (end < at + 3
                    || !HexFormat.isHexDigit(text.charAt(at + 1))
                    || !HexFormat.isHexDigit(text.charAt(at + 2))) {
                throw new CinnabarException(
                        ErrorCode.BAD_REQUEST,
                        Text.quote(text.substring(at, end)) + " is not a percent escape; write a percent sign as %25");
            }
            bytes[length++] = (byte) HexFormat.fromHexDigits(text, at + 1, end);
            at += 2;
        }
        return length == bytes.length ? bytes : Arrays.copyOf(bytes, length);
    }
}
