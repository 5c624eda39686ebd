package dev.cinnabar.analytics.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.cinnabar.core.Durations;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.report.Question;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;

/** The form that all reports share: what is wrong with the evidence, then the findings. */
final class ReportJson {
    /** However many keys are asked for, a report names no more bytes of them. JSON may take six times as many. */
    static final int KEY_BYTES_NAMED_MAX = 4 << 20;

    private static final int GAPS_LISTED_MAX = 1000;
    private static final JsonFactory JSON = new JsonFactory();

    interface Findings {
        void write(JsonGenerator json) throws IOException;
    }

    private ReportJson() {}

    static byte[] of(Question question, Evidence evidence, List<String> warnings, Findings findings) {
        var out = new ByteArrayOutputStream();
        try (JsonGenerator json = JSON.createGenerator(out)) {
            json.writeStartObject();
            json.writeBooleanField("complete", warnings.isEmpty());
            json.writeArrayFieldStart("warnings");
            for (String warning : warnings) json.writeString(warning);
            json.writeEndArray();
            json.writeStringField("report", question.kind().label());
            window(json, evidence);
            findings.write(json);
            json.writeEndObject();
            json.writeRaw('\n');
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return out.toByteArray();
    }

    static void key(JsonGenerator json, Key key) throws IOException {
        try {
            json.writeStringField(
                    "key",
                    UTF_8.newDecoder().decode(ByteBuffer.wrap(key.bytes())).toString());
        } catch (CharacterCodingException notText) {
            json.writeBinaryField("key_base64", key.bytes());
        }
    }

    private static void window(JsonGenerator json, Evidence evidence) throws IOException {
        json.writeObjectFieldStart("window");
        json.writeStringField("asked", Durations.format(evidence.asked()));
        json.writeBooleanField("shorter_than_asked", evidence.isShort());
        json.writeStringField("from", Warnings.time(evidence.fromMillis()));
        json.writeStringField("to", Warnings.time(evidence.toMillis()));
        json.writeStringField("counted_until", Warnings.time(evidence.countedUntilMillis()));
        json.writeEndObject();
        json.writeNumberField("gap_count", evidence.gaps().size());
        json.writeArrayFieldStart("gaps");
        for (Evidence.Gap gap : evidence.gaps().stream().limit(GAPS_LISTED_MAX).toList()) {
            json.writeStartObject();
            json.writeStringField("node", HexFormat.of().toHexDigits(gap.node()));
            json.writeStringField("name", gap.name());
            json.writeStringField("reason", gap.reason().name().toLowerCase(Locale.ROOT));
            json.writeStringField("from", Warnings.time(gap.fromMillis()));
            json.writeStringField("to", Warnings.time(gap.toMillis()));
            json.writeEndObject();
        }
        json.writeEndArray();
    }
}
