package dev.cinnabar.ops.transfer;

import static dev.cinnabar.ops.transfer.Fields.refused;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.ops.text.TextReader;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** An export that is one JSON document, read as a stream. It may all be on one line, so positions count records. */
abstract class JsonDocument implements Records {
    /** Strings have room for the largest value in base64. */
    private static final JsonFactory JSON = JsonFactory.builder()
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxStringLength(2 * Limits.VALUE_BYTES_MAX)
                    .build())
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .build();

    final JsonParser json;
    private long records;
    private boolean inRecord;

    JsonDocument(TextReader text) throws IOException {
        json = JSON.createParser(text);
    }

    /** Moves to the first token of the next record; false if there is none. */
    abstract boolean advance() throws IOException;

    abstract KeyValue record() throws IOException;

    @Override
    public final @Nullable KeyValue next() throws IOException {
        try {
            inRecord = false;
            if (!advance()) return null;
            inRecord = true;
            records++;
            return record();
        } catch (StreamConstraintsException e) {
            throw new CinnabarException(
                    ErrorCode.TOO_LARGE, "it is too large; a value may have " + Limits.VALUE_BYTES_MAX + " bytes", e);
        } catch (JsonProcessingException e) {
            if (String.valueOf(e.getOriginalMessage()).contains("end-of-input")) {
                throw refused("the file ends before its JSON does; it was cut short, so export again");
            }
            JsonLocation at = e.getLocation() == null ? json.currentLocation() : e.getLocation();
            throw refused("it is not valid JSON near line %d, column %d%s; correct it, or export again"
                    .formatted(at.getLineNr(), at.getColumnNr(), culprit(e)));
        }
    }

    @Override
    public final String unit() {
        return "record";
    }

    @Override
    public final long position() {
        return inRecord ? records : 0;
    }

    /** How many have been begun. */
    final long records() {
        return records;
    }

    /** What the parser met, in brackets, without its advice on how to configure it. */
    static String culprit(JsonProcessingException failure) {
        String message = String.valueOf(failure.getOriginalMessage());
        if (message.contains("comment")) return " (JSON has no comments)";
        if (message.matches("(?s)Unexpected character \\('[]},]'.*")) return " (a comma too many, or a missing value)";
        if (message.contains("CTRL-CHAR")) return " (a line break or a control character that is not escaped)";
        return " (" + message.split(": ", 2)[0] + ")";
    }
}
