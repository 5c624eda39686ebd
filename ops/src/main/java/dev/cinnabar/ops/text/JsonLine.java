package dev.cinnabar.ops.text;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.util.Base64;
import java.util.List;
import java.util.stream.Collectors;

/** Builds one flat JSON object. */
public final class JsonLine {
    private final StringBuilder json = new StringBuilder("{");

    /** As {@code name} if the bytes are UTF-8, and otherwise as {@code name_base64}. */
    public JsonLine bytes(String name, byte[] bytes) {
        String text = RawText.of(bytes);
        return RawText.isUnicode(text)
                ? text(name, text)
                : text(name + "_base64", Base64.getEncoder().encodeToString(bytes));
    }

    public JsonLine text(String name, String text) {
        JsonStringEncoder.getInstance().quoteAsString(text, field(name).append('"'));
        json.append('"');
        return this;
    }

    public JsonLine base64s(String name, List<byte[]> all) {
        field(name)
                .append(all.stream()
                        .map(Base64.getEncoder()::encodeToString)
                        .map(text -> '"' + text + '"')
                        .collect(Collectors.joining(",", "[", "]")));
        return this;
    }

    public JsonLine number(String name, long number) {
        field(name).append(number);
        return this;
    }

    public JsonLine truth(String name, boolean truth) {
        field(name).append(truth);
        return this;
    }

    @Override
    public String toString() {
        return json + "}";
    }

    private StringBuilder field(String name) {
        if (json.length() > 1) json.append(',');
        return json.append('"').append(name).append("\":");
    }
}
