package dev.cinnabar.gateway.json;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.read.DiffPage;
import dev.cinnabar.core.read.Revision;
import dev.cinnabar.core.read.RevisionPage;
import dev.cinnabar.core.write.Revert;
import dev.cinnabar.core.write.WriteResult;
import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** Writes histories, diffs and reverts. */
public final class HistoryJson {
    /** An item's field names, numbers and times, roughly. */
    private static final int ITEM_FRAMING_BYTES = 192;

    private HistoryJson() {}

    public static long expectedBytes(RevisionPage page) {
        long bytes = ITEM_FRAMING_BYTES;
        for (Revision item : page.items()) bytes += ITEM_FRAMING_BYTES + length(item.value());
        return bytes;
    }

    public static void write(RevisionPage page, OutputStream out) throws IOException {
        Answers.object(out, json -> {
            json.writeNumberField("index", page.index());
            json.writeNumberField("history_from", page.historyFrom());
            json.writeArrayFieldStart("items");
            for (Revision item : page.items()) {
                json.writeStartObject();
                json.writeNumberField("version", item.version());
                json.writeStringField("op", item.entry() == null ? "delete" : "put");
                Answers.timeField(json, "time", item.timeMillis());
                json.writeStringField("producer", item.producer());
                if (item.entry() != null) contents(json, item.entry(), item.value());
                json.writeEndObject();
            }
            json.writeEndArray();
            if (page.next() != null) json.writeStringField("cursor", page.next().toString());
        });
    }

    public static long expectedBytes(DiffPage page) {
        long bytes = ITEM_FRAMING_BYTES;
        for (DiffPage.Shown item : page.items())
            bytes += ITEM_FRAMING_BYTES
                    + item.difference().key().length()
                    + length(item.before())
                    + length(item.after());
        return bytes;
    }

    public static void write(DiffPage page, OutputStream out) throws IOException {
        Answers.object(out, json -> {
            json.writeNumberField("index", page.to());
            json.writeNumberField("from", page.from());
            json.writeNumberField("to", page.to());
            json.writeArrayFieldStart("items");
            for (DiffPage.Shown item : page.items()) {
                json.writeStartObject();
                Answers.bytesField(json, "key", item.difference().key().bytes());
                side(json, "before", item.difference().before(), item.before());
                side(json, "after", item.difference().after(), item.after());
                json.writeEndObject();
            }
            json.writeEndArray();
            if (page.cursor() != null) json.writeStringField("cursor", page.cursor());
        });
    }

    public static long expectedBytes(Revert revert) {
        long bytes = ITEM_FRAMING_BYTES;
        for (Revert.Undo undo : revert.undos())
            bytes += ITEM_FRAMING_BYTES / 2 + undo.key().length();
        return bytes;
    }

    public static void write(Revert revert, long from, long to, WriteResult result, OutputStream out)
            throws IOException {
        Answers.object(out, json -> {
            json.writeNumberField("index", result.index());
            json.writeBooleanField("changed", result.changed());
            json.writeNumberField("from", from);
            json.writeNumberField("to", to);
            json.writeNumberField("expired", revert.expired());
            json.writeArrayFieldStart("items");
            for (Revert.Undo undo : revert.undos()) {
                json.writeStartObject();
                json.writeStringField("op", undo.restored() == null ? "delete" : "put");
                Answers.bytesField(json, "key", undo.key().bytes());
                if (undo.restored() != null) contents(json, undo.restored(), null);
                if (undo.expired()) json.writeBooleanField("expired", true);
                json.writeEndObject();
            }
            json.writeEndArray();
        });
    }

    private static void side(JsonGenerator json, String name, @Nullable Entry entry, byte @Nullable [] value)
            throws IOException {
        if (entry == null) {
            json.writeNullField(name);
            return;
        }
        json.writeObjectFieldStart(name);
        json.writeNumberField("version", entry.version());
        contents(json, entry, value);
        json.writeEndObject();
    }

    private static void contents(JsonGenerator json, Entry entry, byte @Nullable [] value) throws IOException {
        json.writeNumberField("size", entry.length());
        json.writeNumberField("flags", Integer.toUnsignedLong(entry.flags()));
        Answers.deadlineField(json, entry.deadlineMillis());
        if (value != null) Answers.bytesField(json, "value", value);
    }

    private static int length(byte @Nullable [] value) {
        return value == null ? 0 : value.length;
    }
}
