package dev.cinnabar.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.cinnabar.core.write.PositionMove;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;

/** The requests and answers of the HTTP API, as bytes. Requests carry all keys and values as base64. */
final class Protocol {
    private interface Fields {
        void write(JsonGenerator json) throws IOException;
    }

    private Protocol() {}

    static String prefixParameter(byte[] prefix) {
        return "prefix_base64=" + URLEncoder.encode(Base64.getEncoder().encodeToString(prefix), UTF_8);
    }

    /** Every byte is escaped, so that nothing on the way tidies a key as if it were a path. */
    static String inPath(byte[] key) {
        return HexFormat.of().withPrefix("%").formatHex(key);
    }

    /** Has the node give up a wait well before the attempt ends, so that its reason is heard. */
    static String timeoutParameter(Deadline attempt) {
        return "timeout=" + Math.max(1, Math.min(attempt.left().toMillis() / 2, 60_000)) + "ms";
    }

    static HttpRequest.BodyPublisher keys(Collection<byte[]> keys) {
        return object(json -> {
            json.writeArrayFieldStart("keys_base64");
            for (byte[] key : keys) json.writeBinary(Bytes.key(key));
            json.writeEndArray();
        });
    }

    static HttpRequest.BodyPublisher transaction(Transaction transaction) {
        return object(json -> {
            json.writeArrayFieldStart("if");
            for (Transaction.Condition condition : transaction.conditions) {
                json.writeStartObject();
                json.writeBinaryField("key_base64", condition.key());
                json.writeNumberField("version", condition.version());
                json.writeEndObject();
            }
            json.writeEndArray();
            json.writeArrayFieldStart("ops");
            for (Transaction.Op op : transaction.ops) write(op, json);
            json.writeEndArray();
        });
    }

    static HttpRequest.BodyPublisher transaction(List<Transaction.Op> ops, PositionMove move) {
        return object(json -> {
            json.writeObjectFieldStart("position");
            json.writeStringField("name", move.name());
            json.writeStringField("from", move.from());
            json.writeStringField("to", move.to());
            json.writeEndObject();
            json.writeArrayFieldStart("ops");
            for (Transaction.Op op : ops) write(op, json);
            json.writeEndArray();
        });
    }

    private static void write(Transaction.Op op, JsonGenerator json) throws IOException {
        PutOptions options = op.options();
        json.writeStartObject();
        json.writeStringField("op", op.value() == null ? "delete" : "put");
        json.writeBinaryField("key_base64", op.key());
        if (op.value() != null) json.writeBinaryField("value_base64", op.value());
        if (options.flags != 0) json.writeNumberField("flags", options.flags);
        if (options.ttl != null) json.writeStringField("ttl", options.ttl.toMillis() + "ms");
        if (options.expiresAt != null) json.writeStringField("expires_at", options.expiresAt.toString());
        json.writeEndObject();
    }

    private static HttpRequest.BodyPublisher object(Fields fields) {
        var out = new ByteArrayOutputStream();
        try (JsonGenerator json = Json.FACTORY.createGenerator(out)) {
            json.writeStartObject();
            fields.write(json);
            json.writeEndObject();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return HttpRequest.BodyPublishers.ofByteArray(out.toByteArray());
    }

    static Position position(String database, Json answer) throws IOException {
        try {
            return new Position(database, answer.number("index"));
        } catch (IllegalArgumentException e) {
            throw new IOException("the answer names no database and index", e);
        }
    }

    static Item item(Json item) throws IOException {
        return Item.wrap(item.bytes("key"), item.bytes("value"), item.number("version"), item.number("flags"));
    }

    static KeyVersions.KeyVersion keyVersion(Json item) throws IOException {
        return new KeyVersions.KeyVersion(item.bytes("key"), item.number("version"));
    }

    static Changes changes(String database, Json line) throws IOException {
        List<Event> events = new ArrayList<>();
        for (Json event : line.objects("events")) {
            byte[] key = event.bytes("key");
            events.add(
                    switch (event.text("op")) {
                        case "delete" -> new Event(key, true, 0, null);
                        case "put" ->
                            new Event(
                                    key, false, event.number("version"), event.hasBytes("value") ? item(event) : null);
                        default -> throw new IOException("an event is neither a put nor a delete");
                    });
        }
        return new Changes(position(database, line), events);
    }
}
