package dev.cinnabar.gateway.kt;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Key;
import dev.cinnabar.gateway.http.Response;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;

/** A procedure's answer: a line of name, tab and value for each, in the order of the encoded names. */
final class Columns {
    /** Begins the name of a line that is about a key, in a call as in its answer. */
    static final char RECORD_MARK = '_';

    /** Names and values in turn. */
    private final List<byte[]> fields = new ArrayList<>();

    private long bytes;

    Columns add(String name, byte[] value) {
        return add(name.getBytes(UTF_8), value);
    }

    Columns add(String name, String value) {
        return add(name, value.getBytes(UTF_8));
    }

    Columns add(String name, long value) {
        return add(name, Long.toString(value));
    }

    void addRecord(Key key, byte[] value) {
        var name = new byte[1 + key.length()];
        name[0] = RECORD_MARK;
        System.arraycopy(key.bytes(), 0, name, 1, key.length());
        add(name, value);
    }

    Response response() {
        return response(HttpResponseStatus.OK);
    }

    Response response(HttpResponseStatus status) {
        ColumnEncoding encoding = ColumnEncoding.suiting(fields);
        return Response.later(status, encoding.contentType(), bytes, out -> write(encoding, out));
    }

    private Columns add(byte[] name, byte[] value) {
        fields.add(name);
        fields.add(value);
        bytes += name.length + value.length + 2;
        return this;
    }

    private void write(ColumnEncoding encoding, OutputStream out) throws IOException {
        var lines = new TreeMap<byte[], byte[]>(Arrays::compareUnsigned);
        for (int at = 0; at < fields.size(); at += 2) lines.put(encoding.encode(fields.get(at)), fields.get(at + 1));
        for (var line : lines.entrySet()) {
            out.write(line.getKey());
            out.write('\t');
            out.write(encoding.encode(line.getValue()));
            out.write('\n');
        }
    }
}
