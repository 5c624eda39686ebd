package dev.cinnabar.ops.transfer;

import static dev.cinnabar.ops.transfer.Fields.refused;

import com.fasterxml.jackson.core.JsonToken;
import dev.cinnabar.core.Key;
import dev.cinnabar.ops.text.TextReader;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;

/** What {@code etcdctl get --prefix -w json} writes. */
final class EtcdExport extends JsonDocument {
    //   {"header": {...}, "kvs": [{"key": "YQ==", "value": "Yg==", "lease": 7, "version": 1, ...}, ...], "count": 2}
    //
    // A field that is empty or zero is left out. "more": true marks an answer that was cut at --limit.
    private static final String TOOL = "`etcdctl get --prefix -w json`";

    /** Fewer than any transaction holds, so that even from a pipe no value is wiped before the refusal. */
    private static final int VALUELESS_RECORDS_MAX = 100;

    private final Consumer<String> notes;
    /** Whether the user named the format, and so vouches for an export that has no values. */
    private final boolean certain;

    private boolean inAnswer;
    private boolean inRecords;
    private boolean answerHasRecords;
    private boolean answerCountsSome;
    private boolean sawValue;
    private long leased;

    EtcdExport(TextReader text, boolean certain, Consumer<String> notes) throws IOException {
        super(text);
        this.certain = certain;
        this.notes = notes;
    }

    /** Answers that were appended to one file are read in turn. */
    @Override
    boolean advance() throws IOException {
        if (records() == VALUELESS_RECORDS_MAX) requireSomeValue();
        for (JsonToken token; (token = json.nextToken()) != null; ) {
            if (inRecords && token != JsonToken.END_ARRAY) return true;
            if (inRecords) inRecords = false;
            else if (!inAnswer) beginAnswer();
            else if (token == JsonToken.END_OBJECT) endAnswer();
            else answerField(json.currentName());
        }
        if (records() > 0) requireSomeValue();
        if (leased > 0) notes.accept("keys that had a lease will not expire, as the export has no times: " + leased);
        return false;
    }

    @Override
    KeyValue record() throws IOException {
        if (!json.hasToken(JsonToken.START_OBJECT)) throw refused("it is not a JSON object, as " + TOOL + " writes");
        byte[] key = null;
        var value = new byte[0];
        for (String name; (name = json.nextFieldName()) != null; ) {
            json.nextToken();
            switch (name) {
                case "key" -> key = Fields.exported(name, Fields.string(json, name), TOOL);
                case "value" -> {
                    value = Fields.exported(name, Fields.string(json, name), TOOL);
                    sawValue = true;
                }
                case "lease" -> leased += skipIsZero() ? 0 : 1;
                case "create_revision", "mod_revision", "version" -> json.skipChildren();
                default -> throw Fields.unknown(name, List.of("key", "value", "lease", "version"));
            }
        }
        if (key == null) throw refused("it has no key; export again");
        return new KeyValue(Key.of(key), value, 0, null);
    }

    private void beginAnswer() {
        if (!json.hasToken(JsonToken.START_OBJECT)) {
            throw refused("it is not a JSON object, as " + TOOL + " writes; check the file and --format");
        }
        inAnswer = true;
        answerHasRecords = false;
        answerCountsSome = false;
    }

    private void answerField(String name) throws IOException {
        JsonToken value = json.nextToken();
        switch (name) {
            case "header" -> json.skipChildren();
            case "count" -> answerCountsSome = !skipIsZero();
            case "more" -> {
                if (value != JsonToken.VALUE_FALSE) {
                    throw refused("it has \"more\": true, so etcd has keys that it lacks; export without --limit");
                }
            }
            case "kvs" -> {
                if (value != JsonToken.START_ARRAY) throw refused("its kvs is not an array, as " + TOOL + " writes");
                inRecords = true;
                answerHasRecords = true;
            }
            default -> throw Fields.unknown(name, List.of("header", "kvs", "count", "more"));
        }
    }

    private void endAnswer() {
        if (answerCountsSome && !answerHasRecords) throw refused("it only counts keys; export without --count-only");
        inAnswer = false;
    }

    private void requireSomeValue() {
        if (sawValue || certain) return;
        throw refused("its keys have no values, as after --keys-only; export without that, or give --format etcd if"
                + " the values are truly empty");
    }

    /** etcd's HTTP gateway puts its numbers in quotes. */
    private boolean skipIsZero() throws IOException {
        return json.skipChildren().getText().equals("0");
    }
}
