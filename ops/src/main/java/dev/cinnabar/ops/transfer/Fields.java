package dev.cinnabar.ops.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Spelling;
import java.io.IOException;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;

/** Reads the parts of a record, by the same rules and with the same errors in every format. */
final class Fields {
    /** The fields of JSON Lines, and the columns of CSV. */
    static final List<String> NAMES =
            List.of("key", "value", "key_base64", "value_base64", "flags", "ttl", "expires_at");

    static final long FLAGS_MAX = 0xffff_ffffL;

    private static final Pattern FLAGS = Pattern.compile("[0-9]{1,10}");

    private Fields() {}

    /** The parser's current value, which must be a string. */
    static String string(JsonParser json, String name) throws IOException {
        if (json.hasToken(JsonToken.VALUE_STRING)) return json.getText();
        throw refused("its " + name + " is not a string; put it in quotes");
    }

    /** The bytes that the field's name says its text stands for. */
    static byte[] bytes(String name, String text) {
        if (name.endsWith("_base64")) {
            try {
                return Base64.getDecoder().decode(text);
            } catch (IllegalArgumentException e) {
                throw refused("its " + name + " is not base64; use the standard alphabet, with no line breaks");
            }
        }
        if (!RawText.isUnicode(text)) {
            throw refused("its %s holds half of a surrogate pair; give such bytes as %s_base64".formatted(name, name));
        }
        return text.getBytes(UTF_8);
    }

    /** Base64 exactly as {@code tool} writes it. A lenient decoder would take most words, such as "on", for base64. */
    static byte[] exported(String name, String text, String tool) {
        try {
            byte[] bytes = Base64.getDecoder().decode(text);
            if (Base64.getEncoder().encodeToString(bytes).equals(text)) return bytes;
        } catch (IllegalArgumentException notBase64) {
            // It is refused in the same words as base64 that lacks its padding.
        }
        throw refused("its %s is not base64, as %s writes it; encode it, or export again".formatted(name, tool));
    }

    static long flags(JsonParser json) throws IOException {
        boolean quoted = json.hasToken(JsonToken.VALUE_STRING);
        return flags(quoted ? Text.quote(json.getText()) : json.getText());
    }

    static long flags(String written) {
        long flags = FLAGS.matcher(written).matches() ? Long.parseLong(written) : -1;
        if (flags >= 0 && flags <= FLAGS_MAX) return flags;
        throw refused("its flags are not a whole number from 0 to %d, but %.40s; write plain digits"
                .formatted(FLAGS_MAX, written));
    }

    static CinnabarException unknown(String name, List<String> known) {
        return refused("it has the unknown field %s; %s"
                .formatted(
                        Text.quote(name),
                        Spelling.nearest(name, known)
                                .map(meant -> "write " + Text.quote(meant) + " if that was meant")
                                .orElse("the fields are " + String.join(", ", known))));
    }

    static CinnabarException refused(String why) {
        return new CinnabarException(ErrorCode.BAD_REQUEST, why);
    }
}
