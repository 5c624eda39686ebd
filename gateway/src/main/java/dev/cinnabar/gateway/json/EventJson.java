package dev.cinnabar.gateway.json;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.log.Op;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;

/** Gathers the text of a watch: events, and what its caller puts between them. */
public final class EventJson {
    private final ByteArrayOutputStream out = new ByteArrayOutputStream(256);

    public EventJson ascii(String text) {
        out.writeBytes(text.getBytes(US_ASCII));
        return this;
    }

    /** One op of the transaction at {@code index}. */
    public void event(Op op, long index) {
        try (JsonGenerator json = Answers.generator(out)) {
            json.writeStartObject();
            json.writeStringField("op", op instanceof Op.Put ? "put" : "delete");
            Answers.bytesField(json, "key", op.key().bytes());
            if (op instanceof Op.Put put) {
                if (put.body() != null) Answers.bytesField(json, "value", put.body());
                json.writeNumberField("version", index);
                json.writeNumberField("flags", Integer.toUnsignedLong(put.flags()));
                json.writeNumberField("size", put.length());
                Answers.deadlineField(json, put.deadlineMillis());
            }
            json.writeEndObject();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** An error's object, and a line feed. */
    public EventJson error(CinnabarException why) {
        out.writeBytes(Answers.error(why.code().label(), CinnabarException.describe(why)));
        return this;
    }

    public int size() {
        return out.size();
    }

    public byte[] toBytes() {
        return out.toByteArray();
    }
}
