package dev.cinnabar.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import dev.cinnabar.core.Limits;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One object of an answer. Unknown fields are ignored, since newer nodes may add some; a missing one is an error. */
final class Json {
    /** By default the parser refuses a string as long as the largest value. */
    static final JsonFactory FACTORY = JsonFactory.builder()
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxStringLength(2 * Limits.VALUE_BYTES_MAX)
                    .build())
            .build();

    private final Map<String, Object> fields = new HashMap<>();

    private Json() {}

    static Json parse(byte[] bytes) throws IOException {
        try (JsonParser parser = FACTORY.createParser(bytes)) {
            if (parser.nextToken() == JsonToken.START_OBJECT) return object(parser);
            throw new IOException("the answer is not a JSON object");
        }
    }

    private static Json object(JsonParser parser) throws IOException {
        var object = new Json();
        while (parser.nextToken() == JsonToken.FIELD_NAME) {
            String name = parser.currentName();
            if (parser.nextToken() != JsonToken.VALUE_NULL) object.fields.put(name, value(parser));
        }
        return object;
    }

    private static Object value(JsonParser parser) throws IOException {
        return switch (parser.currentToken()) {
            case START_OBJECT -> object(parser);
            case START_ARRAY -> {
                List<Object> elements = new ArrayList<>();
                while (parser.nextToken() != JsonToken.END_ARRAY) elements.add(value(parser));
                yield elements;
            }
            case VALUE_NUMBER_INT -> parser.getLongValue();
            case VALUE_TRUE, VALUE_FALSE -> parser.getBooleanValue();
            default -> parser.getText();
        };
    }

    boolean has(String name) {
        return fields.containsKey(name);
    }

    String text(String name) throws IOException {
        return field(name, String.class);
    }

    long number(String name) throws IOException {
        return field(name, Long.class);
    }

    boolean flag(String name) throws IOException {
        return field(name, Boolean.class);
    }

    boolean hasBytes(String name) {
        return has(name) || has(name + "_base64");
    }

    /** From {@code name} or {@code name_base64}. */
    byte[] bytes(String name) throws IOException {
        if (has(name)) return text(name).getBytes(UTF_8);
        try {
            return Base64.getDecoder().decode(text(name + "_base64"));
        } catch (IllegalArgumentException e) {
            throw new IOException(name + "_base64 is not base64", e);
        }
    }

    Json object(String name) throws IOException {
        return field(name, Json.class);
    }

    List<Json> objects(String name) throws IOException {
        List<Json> objects = new ArrayList<>();
        for (Object element : field(name, List.class)) {
            if (!(element instanceof Json object)) throw new IOException(name + " holds more than objects");
            objects.add(object);
        }
        return objects;
    }

    private <T> T field(String name, Class<T> type) throws IOException {
        Object value = fields.get(name);
        if (value == null || !type.isInstance(value)) throw new IOException("the answer lacks " + name);
        return type.cast(value);
    }
}
