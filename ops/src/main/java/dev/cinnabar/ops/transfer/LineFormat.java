package dev.cinnabar.ops.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.io.JsonEOFException;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Spelling;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;

/** Parses one line of an import. It guesses nothing: what it cannot store exactly as written, it refuses. */
final class LineFormat {
    /** The largest value at six characters for each byte, and room for the rest. */
    static final int LINE_CHARS_MAX = 8 * Limits.VALUE_BYTES_MAX;

    private static final String SHAPE = "write one object on each line, such as {\"key\":\"a\",\"value\":\"b\"}";
    private static final List<String> FIELDS =
            List.of("key", "value", "key_base64", "value_base64", "flags", "ttl", "expires_at");

    private LineFormat() {}

    static KeyValue parse(String line) {
        try (JsonParser json = JsonObject.JSON.createParser(line)) {
            JsonToken first = json.nextToken();
            if (first == JsonToken.START_ARRAY) {
                throw refused("it begins a JSON array; " + SHAPE + ", as `jq -c '.[]'` does");
            }
            if (first != JsonToken.START_OBJECT) throw refused("it is not a JSON object; " + SHAPE);
            KeyValue record = fields(json);
            if (json.nextToken() != null) throw refused("more follows its object; " + SHAPE);
            return record;
        } catch (JsonEOFException e) {
            throw refused("it ends before its object does; " + SHAPE);
        } catch (JsonProcessingException e) {
            String column = e.getLocation() == null
                    ? ""
                    : " near column " + e.getLocation().getColumnNr();
            throw refused("it is not valid JSON" + column + "; " + SHAPE);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static KeyValue fields(JsonParser json) throws IOException {
        byte[] key = null;
        byte[] value = null;
        long flags = 0;
        String ttl = null;
        String expiresAt = null;
        var seen = new HashSet<String>();
        for (String name; (name = json.nextFieldName()) != null; ) {
            json.nextToken();
            switch (name) {
                case "key", "key_base64" -> key = bytes(json, name);
                case "value", "value_base64" -> value = bytes(json, name);
                case "flags" -> flags = flags(json);
                case "ttl" -> ttl = time(json, name);
                case "expires_at" -> expiresAt = time(json, name);
                default -> throw unknown(name);
            }
            String field = name.replace("_base64", "");
            if (!seen.add(field)) throw refused("it gives its " + field + " twice; remove one");
        }
        if (key == null || value == null) throw refused("it has no " + (key == null ? "key; " : "value; ") + SHAPE);
        return new KeyValue(Key.of(key), value, flags, Expiry.of(ttl, expiresAt));
    }

    private static String time(JsonParser json, String name) throws IOException {
        if (json.hasToken(JsonToken.VALUE_STRING) || json.hasToken(JsonToken.VALUE_NUMBER_INT)) return json.getText();
        throw refused("its " + name + " is not a string; put it in quotes, or leave it out");
    }

    private static byte[] bytes(JsonParser json, String name) throws IOException {
        if (json.currentToken() != JsonToken.VALUE_STRING) {
            throw refused("its " + name + " is not a string; put it in quotes");
        }
        String text = json.getText();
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

    private static long flags(JsonParser json) throws IOException {
        boolean small = json.currentToken() == JsonToken.VALUE_NUMBER_INT && json.getTextLength() <= 10;
        long flags = small ? json.getLongValue() : -1;
        if (flags < 0 || flags > 0xffff_ffffL) throw refused("its flags are not a whole number from 0 to 4294967295");
        return flags;
    }

    private static CinnabarException unknown(String name) {
        return refused("it has the unknown field %s; %s"
                .formatted(
                        Text.quote(name),
                        Spelling.nearest(name, FIELDS)
                                .map(meant -> "write " + Text.quote(meant) + " if that was meant")
                                .orElse("the fields are " + String.join(", ", FIELDS))));
    }

    private static CinnabarException refused(String why) {
        return new CinnabarException(ErrorCode.BAD_REQUEST, why);
    }
}
