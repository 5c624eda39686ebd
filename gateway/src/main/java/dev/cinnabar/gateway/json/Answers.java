package dev.cinnabar.gateway.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.admin.Backups;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.Page;
import dev.cinnabar.core.read.ReadCounts;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.core.write.WriteResult;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Writes answers, each one JSON object on one line. */
public final class Answers {
    /** An item's field names, numbers and punctuation, roughly. */
    private static final int ITEM_FRAMING_BYTES = 64;

    private static final JsonFactory JSON = JsonFactory.builder()
            .disable(StreamWriteFeature.AUTO_CLOSE_TARGET)
            .disable(StreamWriteFeature.AUTO_CLOSE_CONTENT)
            .build();

    interface Fields {
        void write(JsonGenerator json) throws IOException;
    }

    private Answers() {}

    public static byte[] written(WriteResult result) {
        return ("{\"index\":" + result.index() + ",\"changed\":" + result.changed() + "}\n").getBytes(UTF_8);
    }

    public static byte[] error(String code, String message) {
        return bytes(json -> {
            json.writeStringField("error", code);
            json.writeStringField("message", message);
        });
    }

    public static byte[] affirm(String field) {
        return bytes(json -> json.writeBooleanField(field, true));
    }

    public static byte[] lease(Backups.Lease lease) {
        return bytes(json -> {
            json.writeStringField("lease", lease.id());
            json.writeStringField("database", lease.head().database().toString());
            json.writeNumberField("index", lease.head().index());
            json.writeNumberField("keys", lease.head().keys());
        });
    }

    public static long expectedBytes(ReadResult result) {
        long bytes = ITEM_FRAMING_BYTES;
        for (Item item : result.items()) {
            if (item != null) bytes += ITEM_FRAMING_BYTES + item.key().length() + item.value().length;
        }
        return bytes;
    }

    public static void write(ReadResult result, OutputStream out) throws IOException {
        object(out, json -> {
            json.writeNumberField("index", result.index());
            json.writeArrayFieldStart("items");
            for (Item item : result.items()) {
                if (item == null) continue;
                json.writeStartObject();
                bytesField(json, "key", item.key().bytes());
                bytesField(json, "value", item.value());
                json.writeNumberField("version", item.version());
                json.writeNumberField("flags", Integer.toUnsignedLong(item.flags()));
                json.writeEndObject();
            }
            json.writeEndArray();
        });
    }

    public static long expectedBytes(Page page) {
        long bytes = ITEM_FRAMING_BYTES;
        for (Page.Listed item : page.items()) {
            bytes += ITEM_FRAMING_BYTES + item.key().length() + (item.value() == null ? 0 : item.value().length);
        }
        return bytes;
    }

    /** With {@code base64}, values that are text go as base64 too. */
    public static void write(Page page, boolean base64, OutputStream out) throws IOException {
        object(out, json -> {
            json.writeNumberField("index", page.index());
            json.writeArrayFieldStart("items");
            for (Page.Listed item : page.items()) {
                json.writeStartObject();
                bytesField(json, "key", item.key().bytes());
                json.writeNumberField("version", item.entry().version());
                json.writeNumberField("size", item.entry().length());
                deadlineField(json, item.entry().deadlineMillis());
                if (item.value() != null) {
                    json.writeNumberField(
                            "flags", Integer.toUnsignedLong(item.entry().flags()));
                    if (base64) json.writeBinaryField("value_base64", item.value());
                    else bytesField(json, "value", item.value());
                }
                json.writeEndObject();
            }
            json.writeEndArray();
            if (page.cursor() != null) json.writeStringField("cursor", page.cursor());
        });
    }

    public static byte[] status(NodeStatus status) {
        Head head = status.head();
        var fields = new LinkedHashMap<String, @Nullable Object>();
        fields.put("role", status.role().label());
        fields.put("name", status.name());
        fields.put("ready", status.notReady() == null);
        fields.put("not_ready", status.notReady());
        fields.put("problem", status.problem());
        fields.put("database", head == null ? null : head.database());
        fields.put("index", head == null ? 0 : head.index());
        fields.put("log_hash", head == null ? null : head.logHash());
        fields.put("state_digest", head == null ? null : head.stateDigest());
        fields.put("keys", head == null ? 0 : head.keys());
        fields.put("values_held", status.valuesHeld());
        fields.put("log_from", status.logFrom());
        fields.put("history_from", status.historyFrom());
        fields.put("upstream", status.upstream());
        fields.put("lag_ms", status.lagMillis());
        fields.put("delay_ms", status.delayMillis());
        RolloutNews news = status.rollout();
        fields.put("held", news == null ? null : news.state().isHeld());
        fields.put("reads", status.reads());
        new TreeMap<>(status.details()).forEach(fields::putIfAbsent);
        return bytes(json -> {
            for (var field : fields.entrySet()) {
                json.writeFieldName(field.getKey());
                statusValue(json, field.getValue());
            }
        });
    }

    static void write(ReadCounts reads, JsonGenerator json) throws IOException {
        json.writeStartObject();
        json.writeNumberField("l1", reads.l1());
        json.writeNumberField("l2", reads.l2());
        json.writeNumberField("l3", reads.l3());
        json.writeNumberField("absent", reads.absent());
        json.writeEndObject();
    }

    private static void statusValue(JsonGenerator json, @Nullable Object value) throws IOException {
        if (value instanceof ReadCounts reads) {
            write(reads, json);
        } else if (value instanceof List<?> list) {
            json.writeStartArray();
            for (Object element : list) statusValue(json, element);
            json.writeEndArray();
        } else if (value == null || value instanceof Number || value instanceof Boolean) {
            json.writeObject(value);
        } else {
            json.writeString(value.toString());
        }
    }

    static boolean isText(byte[] bytes) {
        return ByteBufUtil.isText(Unpooled.wrappedBuffer(bytes), UTF_8);
    }

    static void bytesField(JsonGenerator json, String name, byte[] bytes) throws IOException {
        if (isText(bytes)) {
            json.writeFieldName(name);
            json.writeUTF8String(bytes, 0, bytes.length);
        } else {
            json.writeBinaryField(name + "_base64", bytes);
        }
    }

    static void deadlineField(JsonGenerator json, long deadlineMillis) throws IOException {
        if (deadlineMillis != Entry.NO_DEADLINE) timeField(json, "expires_at", deadlineMillis);
    }

    static void timeField(JsonGenerator json, String name, long millis) throws IOException {
        json.writeStringField(name, Instant.ofEpochMilli(millis).toString());
    }

    /** Closing it leaves {@code out} open. */
    static JsonGenerator generator(OutputStream out) throws IOException {
        return JSON.createGenerator(out);
    }

    static byte[] bytes(Fields fields) {
        var out = new ByteArrayOutputStream();
        try {
            object(out, fields);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return out.toByteArray();
    }

    static void object(OutputStream out, Fields fields) throws IOException {
        try (JsonGenerator json = generator(out)) {
            json.writeStartObject();
            fields.write(json);
            json.writeEndObject();
            json.writeRaw('\n');
        }
    }
}
