package dev.cinnabar.gateway.json;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.admin.Quota;
import dev.cinnabar.core.admin.Tally;
import dev.cinnabar.core.admin.Usage;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Producers and their usage, in requests and answers. */
public final class ProducerJson {
    private static final List<String> FIELDS =
            List.of("prefixes", "prefixes_base64", "writes_per_second", "bytes_per_second");

    private ProducerJson() {}

    /** {@code {"prefixes":["dns/"],"writes_per_second":100}} */
    public static Producer read(String name, InputStream body) {
        return JsonInput.read(body, in -> {
            List<byte[]> prefixes = null;
            long writes = Quota.UNLIMITED;
            long bytes = Quota.UNLIMITED;
            for (var fields = in.object(FIELDS); fields.next(); ) {
                switch (fields.name()) {
                    case "writes_per_second" -> writes = rate(in);
                    case "bytes_per_second" -> bytes = rate(in);
                    default -> {
                        if (prefixes == null) prefixes = new ArrayList<>();
                        for (in.array(); in.nextElement(); ) prefixes.add(in.prefix(fields.isBase64()));
                    }
                }
            }
            if (prefixes == null) throw in.invalid("needs \"prefixes\"; [] allows only reads, and [\"\"] every key");
            return new Producer(name, new Prefixes(prefixes), new Quota(writes, bytes));
        });
    }

    /** {@code token} is null unless it is new. */
    public static byte[] one(Producer producer, @Nullable String token) {
        return Answers.bytes(json -> {
            if (token != null) json.writeStringField("token", token);
            fields(json, producer);
        });
    }

    public static byte[] token(String token) {
        return Answers.bytes(json -> json.writeStringField("token", token));
    }

    public static byte[] all(List<Producer> producers) {
        return Answers.bytes(json -> {
            json.writeArrayFieldStart("producers");
            for (Producer producer : producers) {
                json.writeStartObject();
                fields(json, producer);
                json.writeEndObject();
            }
            json.writeEndArray();
        });
    }

    public static byte[] usage(Usage usage) {
        return Answers.bytes(json -> {
            json.writeNumberField("index", usage.index());
            json.writeArrayFieldStart("producers");
            for (var producer : usage.producers().entrySet()) {
                json.writeStartObject();
                json.writeStringField("name", producer.getKey());
                fields(json, producer.getValue());
                json.writeEndObject();
            }
            json.writeEndArray();
            json.writeObjectFieldStart("unowned");
            fields(json, usage.unowned());
            byteStrings(
                    json,
                    "examples",
                    usage.unownedExamples().stream().map(Key::bytes).toList());
            json.writeEndObject();
            json.writeObjectFieldStart("total");
            fields(json, usage.total());
            json.writeEndObject();
        });
    }

    /** A 0 is refused, because some would mean no limit by it and others no writes. */
    private static long rate(JsonInput in) throws IOException {
        if (in.isNull()) return Quota.UNLIMITED;
        return in.number(1, Quota.RATE_MAX);
    }

    private static void fields(JsonGenerator json, Producer producer) throws IOException {
        json.writeStringField("name", producer.name());
        byteStrings(json, "prefixes", producer.prefixes().all());
        rateField(json, "writes_per_second", producer.quota().writesPerSecond());
        rateField(json, "bytes_per_second", producer.quota().bytesPerSecond());
    }

    private static void rateField(JsonGenerator json, String name, long rate) throws IOException {
        if (rate == Quota.UNLIMITED) json.writeNullField(name);
        else json.writeNumberField(name, rate);
    }

    private static void fields(JsonGenerator json, Usage.Share share) throws IOException {
        Tally tally = share.tally();
        json.writeBooleanField("counting", tally == null);
        if (tally == null) return;
        json.writeNumberField("keys", tally.keys());
        json.writeNumberField("bytes", tally.bytes());
        json.writeNumberField("key_bytes", tally.keyBytes());
        json.writeNumberField("value_bytes", tally.valueBytes());
        json.writeNumberField("metadata_bytes", tally.metadataBytes());
        json.writeArrayFieldStart("growth");
        for (Usage.Growth growth : share.growth()) {
            json.writeStartObject();
            json.writeStringField("window", growth.window());
            json.writeStringField("since", growth.since().toString());
            json.writeNumberField("keys", growth.keys());
            json.writeNumberField("bytes", growth.bytes());
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    /** An array {@code name} of those that are UTF-8, and {@code name_base64} if there are others. */
    private static void byteStrings(JsonGenerator json, String name, List<byte[]> all) throws IOException {
        var binary = new ArrayList<byte[]>();
        json.writeArrayFieldStart(name);
        for (byte[] bytes : all) {
            if (Answers.isText(bytes)) json.writeUTF8String(bytes, 0, bytes.length);
            else binary.add(bytes);
        }
        json.writeEndArray();
        if (binary.isEmpty()) return;
        json.writeArrayFieldStart(name + "_base64");
        for (byte[] bytes : binary) json.writeBinary(bytes);
        json.writeEndArray();
    }
}
