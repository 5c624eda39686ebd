package dev.cinnabar.ops.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A JSON object in a node's answer. */
public final class JsonObject {
    /** By default the parser refuses a string as long as the largest value. */
    public static final JsonFactory JSON = JsonFactory.builder()
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxStringLength(Integer.MAX_VALUE)
                    .build())
            .build();

    private final Map<String, @Nullable Object> fields = new LinkedHashMap<>();

    private JsonObject() {}

    /** Fails unless the answer is an object. */
    public static JsonObject of(byte[] answer) {
        return parse(answer)
                .orElseThrow(() -> new CinnabarException(
                        ErrorCode.DAMAGED, "the answer is not JSON; check that --url is a Cinnabar node"));
    }

    static Optional<JsonObject> parse(byte[] json) {
        try (JsonParser parser = JSON.createParser(json)) {
            return parser.nextToken() == JsonToken.START_OBJECT ? Optional.of(object(parser)) : Optional.empty();
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    /** In the node's order. Values are strings, numbers, booleans, lists and objects. */
    public Map<String, @Nullable Object> fields() {
        return Collections.unmodifiableMap(fields);
    }

    public Optional<String> text(String name) {
        return fields.get(name) instanceof String text ? Optional.of(text) : Optional.empty();
    }

    public long number(String name) {
        return field(name, Number.class).longValue();
    }

    public boolean truth(String name) {
        return field(name, Boolean.class);
    }

    /** From the field {@code name}, or its twin {@code name_base64}. */
    public byte[] bytes(String name) {
        return text(name)
                .map(text -> text.getBytes(UTF_8))
                .orElseGet(() -> Base64.getDecoder().decode(field(name + "_base64", String.class)));
    }

    /** Whether {@link #bytes} would find either. */
    public boolean hasBytes(String name) {
        return has(name) || has(name + "_base64");
    }

    /** From the array {@code name}, and its twin {@code name_base64} if there is one. */
    public List<byte[]> byteStrings(String name) {
        var all = new ArrayList<byte[]>();
        List<?> texts = field(name, List.class);
        for (Object text : texts) all.add(text.toString().getBytes(UTF_8));
        if (fields.get(name + "_base64") instanceof List<?> encoded) {
            for (Object text : encoded) all.add(Base64.getDecoder().decode(text.toString()));
        }
        return all;
    }

    /** False for a field that is null. */
    public boolean has(String name) {
        return fields.get(name) != null;
    }

    public JsonObject object(String name) {
        return field(name, JsonObject.class);
    }

    public List<JsonObject> objects(String name) {
        List<?> items = field(name, List.class);
        return items.stream().map(JsonObject.class::cast).toList();
    }

    private <T> T field(String name, Class<T> type) {
        Object value = fields.get(name);
        if (type.isInstance(value)) return type.cast(value);
        throw new CinnabarException(
                ErrorCode.DAMAGED, "the answer lacks the field " + name + "; check that --url is a Cinnabar node");
    }

    private static JsonObject object(JsonParser parser) throws IOException {
        var object = new JsonObject();
        for (String name; (name = parser.nextFieldName()) != null; ) {
            parser.nextToken();
            object.fields.put(name, value(parser));
        }
        return object;
    }

    private static @Nullable Object value(JsonParser parser) throws IOException {
        return switch (parser.currentToken()) {
            case START_OBJECT -> object(parser);
            case START_ARRAY -> {
                var items = new ArrayList<@Nullable Object>();
                while (parser.nextToken() != JsonToken.END_ARRAY) items.add(value(parser));
                yield items;
            }
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> parser.getNumberValue();
            case VALUE_TRUE, VALUE_FALSE -> parser.getBooleanValue();
            case VALUE_NULL -> null;
            default -> parser.getText();
        };
    }
}
