package dev.cinnabar.ops.api;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A part of a node's answer as JSON again, on one line and with all its fields. */
public final class JsonText {
    private JsonText() {}

    public static String of(JsonObject object) {
        return object.fields().entrySet().stream()
                .map(field -> value(field.getKey()) + ":" + value(field.getValue()))
                .collect(Collectors.joining(",", "{", "}"));
    }

    private static String value(@Nullable Object value) {
        if (value instanceof JsonObject object) return of(object);
        if (value instanceof List<?> list)
            return list.stream().map(JsonText::value).collect(Collectors.joining(",", "[", "]"));
        if (value instanceof String text)
            return '"' + new String(JsonStringEncoder.getInstance().quoteAsString(text)) + '"';
        return String.valueOf(value);
    }
}
