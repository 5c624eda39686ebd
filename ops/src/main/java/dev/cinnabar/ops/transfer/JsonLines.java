package dev.cinnabar.ops.transfer;

import static dev.cinnabar.ops.transfer.Fields.refused;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.io.JsonEOFException;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.text.TextLines;
import dev.cinnabar.ops.text.TextReader;
import java.io.IOException;
import java.util.HashSet;
import org.jspecify.annotations.Nullable;

/** What {@code cinnabar export} writes: an object on each line. */
final class JsonLines implements Records {
    /** The largest value at six characters for each byte, and room for the rest. */
    private static final int LINE_CHARS_MAX = 8 * Limits.VALUE_BYTES_MAX;

    private static final String SHAPE = "write one object on each line, such as {\"key\":\"a\",\"value\":\"b\"}";

    private final TextLines lines;

    JsonLines(TextReader text) {
        lines = new TextLines(text, LINE_CHARS_MAX);
    }

    @Override
    public @Nullable KeyValue next() throws IOException {
        for (String line; (line = lines.next()) != null; ) {
            if (!line.isBlank()) return parse(line);
        }
        return null;
    }

    @Override
    public long position() {
        return lines.number();
    }

    private static KeyValue parse(String line) throws IOException {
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
            throw refused("it ends before its object does; " + SHAPE + ", as `jq -c .` does");
        } catch (JsonProcessingException e) {
            String column = e.getLocation() == null
                    ? ""
                    : " near column " + e.getLocation().getColumnNr();
            throw refused("it is not valid JSON" + column + JsonDocument.culprit(e) + "; " + SHAPE);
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
                case "key", "key_base64" -> key = Fields.bytes(name, Fields.string(json, name));
                case "value", "value_base64" -> value = Fields.bytes(name, Fields.string(json, name));
                case "flags" -> flags = Fields.flags(json);
                case "ttl" -> ttl = time(json, name);
                case "expires_at" -> expiresAt = time(json, name);
                default -> throw Fields.unknown(name, Fields.NAMES);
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
}
