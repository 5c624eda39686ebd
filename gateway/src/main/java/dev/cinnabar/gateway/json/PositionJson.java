package dev.cinnabar.gateway.json;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.cinnabar.core.admin.Positions;
import dev.cinnabar.core.write.PositionMove;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;

/** The bridges' positions, in requests and answers. */
public final class PositionJson {
    private static final List<String> MOVE = List.of("name", "from", "to");

    private PositionJson() {}

    public static byte[] all(List<Positions.Held> all) {
        return Answers.bytes(json -> {
            json.writeArrayFieldStart("positions");
            for (Positions.Held held : all) {
                json.writeStartObject();
                fields(held, json);
                json.writeEndObject();
            }
            json.writeEndArray();
        });
    }

    public static byte[] one(Positions.Held held) {
        return Answers.bytes(json -> fields(held, json));
    }

    /** {@code {"name":"kt","from":"","to":"7"}} */
    static PositionMove move(JsonInput in) throws IOException {
        var found = new HashMap<String, String>();
        for (var fields = in.object(MOVE); fields.next(); ) found.put(fields.name(), in.string());
        String name = found.get("name");
        String from = found.get("from");
        String to = found.get("to");
        if (name == null || from == null || to == null)
            throw in.invalid("needs \"name\", \"from\" and \"to\"; empty text stands for no position");
        return new PositionMove(name, from, to);
    }

    private static void fields(Positions.Held held, JsonGenerator json) throws IOException {
        json.writeStringField("name", held.name());
        json.writeStringField("position", held.text());
        json.writeStringField("owner", held.owner());
        Answers.timeField(json, "moved_at", held.movedMillis());
    }
}
