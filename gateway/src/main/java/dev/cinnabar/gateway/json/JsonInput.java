package dev.cinnabar.gateway.json;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.io.JsonEOFException;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStreamWriter;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.util.Base64;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Walks a request's JSON, one expected token at a time. Nothing is ever skipped, so input of the
 * wrong shape or depth fails at its first wrong token. Each method reads the current token.
 */
final class JsonInput {
    /** The largest value fits, in base64 too. */
    private static final int STRING_CHARS_MAX = 2 * Limits.VALUE_BYTES_MAX;

    /** Of any string but a value. Making a String of a longer one would take memory that the request has not paid for. */
    private static final int SHORT_CHARS_MAX = 64 << 10;
    /** Spares mostly ASCII text a doubling of its buffer. */
    private static final int LONG_TEXT_SLACK_BYTES = 1 << 20;

    private static final String HALF_A_PAIR =
            "has half a surrogate pair, which UTF-8 cannot hold; send such bytes in base64";

    private static final JsonFactory JSON = JsonFactory.builder()
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxStringLength(STRING_CHARS_MAX)
                    .build())
            .build();

    interface Document<T> {
        T read(JsonInput in) throws IOException;
    }

    private final JsonParser parser;

    private JsonInput(JsonParser parser) {
        this.parser = parser;
    }

    static <T> T read(InputStream body, Document<T> document) {
        // The JDK decodes, because Jackson's own UTF-8 reader lets overlong forms through.
        try (JsonParser parser = JSON.createParser(new InputStreamReader(body, UTF_8.newDecoder()))) {
            if (parser.nextToken() == null) throw bad("the body is empty; send a JSON object");
            T result = document.read(new JsonInput(parser));
            if (parser.nextToken() != null) throw bad("the body goes on after its JSON object; send one object");
            return result;
        } catch (CharacterCodingException e) {
            throw bad("the body is not UTF-8; send other bytes as key_base64 or value_base64");
        } catch (JsonEOFException e) {
            throw bad("the body ends in the middle of its JSON; send all of it");
        } catch (StreamConstraintsException e) {
            throw bad("the body has a name or a number that is far too long; check that it is the JSON you meant");
        } catch (JsonProcessingException e) {
            throw malformed(e);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    boolean isObject() {
        return parser.hasToken(JsonToken.START_OBJECT);
    }

    Fields object(List<String> known) {
        if (!isObject()) throw invalid("must be an object");
        return new Fields(known);
    }

    void array() {
        if (!parser.hasToken(JsonToken.START_ARRAY)) throw invalid("must be an array");
    }

    /** Moves to the array's next element, or returns false at its end. */
    boolean nextElement() throws IOException {
        return parser.nextToken() != JsonToken.END_ARRAY;
    }

    long number(long max) throws IOException {
        return number(0, max);
    }

    long number(long min, long max) throws IOException {
        boolean fits = parser.hasToken(JsonToken.VALUE_NUMBER_INT)
                && parser.getNumberType() != JsonParser.NumberType.BIG_INTEGER
                && parser.getLongValue() >= min
                && parser.getLongValue() <= max;
        if (!fits) throw invalid("must be a whole number from " + min + " to " + max);
        return parser.getLongValue();
    }

    String string() throws IOException {
        return string("is far too long");
    }

    /** A string, or a whole number as it is written. */
    String stringOrNumber() throws IOException {
        return parser.hasToken(JsonToken.VALUE_NUMBER_INT) ? parser.getText() : string();
    }

    boolean isNull() {
        return parser.hasToken(JsonToken.VALUE_NULL);
    }

    byte[] prefix(boolean base64) throws IOException {
        return bytes(string(), base64);
    }

    Key key(boolean base64) throws IOException {
        String limit = "must have 1 to " + Limits.KEY_BYTES_MAX + " bytes";
        byte[] bytes = bytes(string(limit), base64);
        if (bytes.length < 1 || bytes.length > Limits.KEY_BYTES_MAX) throw invalid(limit);
        return Key.of(bytes);
    }

    byte[] value(boolean base64) throws IOException {
        String limit = "is past the limit of " + Limits.VALUE_BYTES_MAX + " bytes; split it over several keys";
        if (!parser.hasToken(JsonToken.VALUE_STRING)) throw invalid("must be a string");
        try {
            if (parser.getTextLength() <= Limits.INLINE_BYTES_MAX) return bytes(parser.getText(), base64);
            return base64 ? fromBase64(longText()) : longText();
        } catch (StreamConstraintsException e) {
            throw new CinnabarException(ErrorCode.TOO_LARGE, place() + " " + limit);
        }
    }

    /** As UTF-8, by way of no String: that would take several times the memory that the request has paid for. */
    private byte[] longText() throws IOException {
        var bytes = new ByteArrayOutputStream(parser.getTextLength() + LONG_TEXT_SLACK_BYTES);
        try (var text = new OutputStreamWriter(bytes, UTF_8.newEncoder())) {
            parser.getText(text);
        } catch (CharacterCodingException e) {
            throw invalid(HALF_A_PAIR);
        }
        return bytes.toByteArray();
    }

    private byte[] fromBase64(byte[] text) {
        try {
            return Base64.getDecoder().decode(text);
        } catch (IllegalArgumentException e) {
            throw invalid("is not base64; use the standard alphabet, with no spaces or line breaks");
        }
    }

    /** An error about the current token, which it names by its JSON pointer. */
    CinnabarException invalid(String complaint) {
        return bad(place() + " " + complaint);
    }

    private String place() {
        String pointer = parser.getParsingContext().pathAsPointer().toString();
        return pointer.isEmpty() ? "the body" : pointer;
    }

    private String string(String complaint) throws IOException {
        if (!parser.hasToken(JsonToken.VALUE_STRING)) throw invalid("must be a string");
        try {
            if (parser.getTextLength() <= SHORT_CHARS_MAX) return parser.getText();
        } catch (StreamConstraintsException e) {
            // It is longer still.
        }
        throw invalid(complaint);
    }

    private byte[] bytes(String text, boolean base64) {
        if (base64) return fromBase64(text.getBytes(ISO_8859_1));
        for (int at = 0; at < text.length(); at++) {
            if (!Character.isSurrogate(text.charAt(at))) continue;
            if (!Character.isSupplementaryCodePoint(text.codePointAt(at++))) {
                throw invalid(HALF_A_PAIR);
            }
        }
        return text.getBytes(UTF_8);
    }

    private static CinnabarException malformed(JsonProcessingException failure) {
        JsonLocation at = failure.getLocation();
        String where = at == null ? "" : " at line " + at.getLineNr() + ", column " + at.getColumnNr();
        // What follows these is advice on configuring the parser, which is of no use to a client.
        String reason = failure.getOriginalMessage()
                .replaceFirst("(?s)( \\(for |: enable `| \\(not recognized| \\(consider ).*", "");
        return bad("the body is not valid JSON" + where + ": " + Text.quote(reason));
    }

    private static CinnabarException bad(String message) {
        return new CinnabarException(ErrorCode.BAD_REQUEST, message);
    }

    /** The fields of one object. Each may come once, and {@code NAME_base64} stands for {@code NAME}. */
    final class Fields {
        private final List<String> known;
        private int seen;
        private String name = "";

        private Fields(List<String> known) {
            this.known = known;
        }

        /** Moves to the next field's value, or returns false at the object's end. */
        boolean next() throws IOException {
            if (parser.nextToken() == JsonToken.END_OBJECT) return false;
            name = parser.currentName();
            int position = known.indexOf(name);
            if (position < 0) throw Names.unknown("field", name, known);
            if ((seen & (1 << position)) != 0) throw Names.repeated("field", name);
            seen |= 1 << position;
            parser.nextToken();
            return true;
        }

        String name() {
            return name;
        }

        /** Reads {@code key} or {@code key_base64}; {@code earlier} is what the other one gave, if it came first. */
        Key key(@Nullable Key earlier) throws IOException {
            if (earlier != null) throw invalid("is a second key; give either key or key_base64");
            return JsonInput.this.key(isBase64());
        }

        byte[] value(byte @Nullable [] earlier) throws IOException {
            if (earlier != null) throw invalid("is a second value; give either value or value_base64");
            return JsonInput.this.value(isBase64());
        }

        boolean isBase64() {
            return name.endsWith("_base64");
        }
    }
}
