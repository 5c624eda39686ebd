package dev.cinnabar.bridge.kt;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.cinnabar.bridge.sink.Overtaken;
import dev.cinnabar.bridge.sink.Sink;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import java.io.Closeable;
import java.io.IOException;
import java.net.Socket;
import java.net.URLDecoder;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Calls a master's procedures on one connection. A cursor belongs to its connection, and a fresh one is at the end of the
 * database; so a pooling HTTP client, by reconnecting unseen, could make half a load look whole.
 */
final class Rpc implements Closeable {
    static final int OK = 200;
    static final int INVALID = 400;
    static final int NO_RECORD = 450;

    private static final Pattern STATUS = Pattern.compile("HTTP/1\\.[01] (\\d{3}).*");
    private static final Pattern LENGTH = Pattern.compile("content-length: *(\\d{1,12})");
    private static final int HEAD_BYTES_MAX = 16 << 10;
    /** The longest value that can be held, with every byte escaped, and its key. */
    private static final int BODY_BYTES_MAX = 3 * Translation.STORED_BYTES_MAX + (64 << 10);

    /** {@code whole} is false if the body was too long to keep; its later fields are then missing. */
    record Answer(int status, Map<String, byte[]> fields, boolean whole) {
        /** Empty if there is no such field. */
        String text(String name) {
            return new String(fields.getOrDefault(name, new byte[0]), ISO_8859_1);
        }
    }

    private final Address.Tcp master;
    private final int database;
    private final Socket socket;
    private final Inflow in;

    Rpc(KtSettings settings, Sink sink) throws IOException {
        this(settings, Sockets.to(settings.master()), sink);
    }

    Rpc(KtSettings settings, Socket socket, Sink sink) {
        master = settings.master();
        database = settings.database();
        this.socket = socket;
        in = new Inflow(socket, master, sink);
    }

    /** A failure of the master's storage may pass, so it is an {@link IOException}. */
    Answer call(String procedure, Map<String, byte[]> parameters) throws IOException, Overtaken {
        var body = new StringBuilder(line("DB", Integer.toString(database).getBytes(ISO_8859_1)));
        parameters.forEach((name, value) -> body.append(line(name, value)));
        String request = "POST /rpc/" + procedure + " HTTP/1.1\r\nHost: " + master
                + "\r\nContent-Type: text/tab-separated-values; colenc=B\r\nContent-Length: " + body.length()
                + "\r\n\r\n" + body;
        socket.getOutputStream().write(request.getBytes(ISO_8859_1));
        Answer answer = read();
        if (answer.status() == OK || answer.status() == INVALID || answer.status() == NO_RECORD) return answer;
        String complaint = "%s answered %s with %d %s"
                .formatted(master, procedure, answer.status(), Text.quote(answer.text("ERROR")));
        if (answer.status() == 500 || answer.status() == 503) throw new IOException(complaint);
        throw new CinnabarException(
                ErrorCode.CONFLICT, complaint + "; give --upstream a Kyoto Tycoon master's own port");
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private Answer read() throws IOException, Overtaken {
        long headEnd = in.offset() + HEAD_BYTES_MAX;
        Matcher status = STATUS.matcher(headLine(headEnd));
        if (!status.matches()) throw Sockets.notAMaster(master);
        long length = -1;
        char encoding = 0;
        for (String header = headLine(headEnd); !header.isEmpty(); header = headLine(headEnd)) {
            String lower = header.toLowerCase(Locale.ROOT);
            Matcher lengthHeader = LENGTH.matcher(lower);
            if (lengthHeader.matches()) length = Long.parseLong(lengthHeader.group(1));
            if (lower.startsWith("content-type:") && lower.contains("colenc="))
                encoding = lower.charAt(lower.length() - 1);
        }
        if (length < 0) throw Sockets.notAMaster(master);
        byte[] body = in.take(length, BODY_BYTES_MAX);
        try {
            return new Answer(Integer.parseInt(status.group(1)), fields(body, encoding), body.length == length);
        } catch (IllegalArgumentException wronglyEncoded) {
            throw Sockets.notAMaster(master);
        }
    }

    private String headLine(long headEnd) throws IOException, Overtaken {
        var line = new StringBuilder();
        for (int c = in.u8(); c != '\n'; c = in.u8()) {
            if (in.offset() > headEnd) throw Sockets.notAMaster(master);
            line.append((char) c);
        }
        return line.toString().strip();
    }

    /** Each whole line is a name, a tab and a value. */
    private static Map<String, byte[]> fields(byte[] body, char encoding) {
        var fields = new HashMap<String, byte[]>();
        int start = 0;
        int tab = -1;
        for (int at = 0; at < body.length; at++) {
            if (body[at] == '\t' && tab < start) tab = at;
            if (body[at] != '\n') continue;
            if (tab >= start)
                fields.put(
                        new String(decode(body, start, tab, encoding), ISO_8859_1),
                        decode(body, tab + 1, at, encoding));
            start = at + 1;
        }
        return fields;
    }

    private static byte[] decode(byte[] body, int from, int to, char encoding) {
        return switch (encoding) {
            case 0 -> Arrays.copyOfRange(body, from, to);
            case 'b' -> Base64.getDecoder().decode(Arrays.copyOfRange(body, from, to));
            case 'u' ->
                URLDecoder.decode(new String(body, from, to - from, ISO_8859_1), ISO_8859_1)
                        .getBytes(ISO_8859_1);
            default -> throw new IllegalArgumentException("colenc=" + encoding);
        };
    }

    private static String line(String name, byte[] value) {
        Base64.Encoder base64 = Base64.getEncoder();
        return base64.encodeToString(name.getBytes(ISO_8859_1)) + "\t" + base64.encodeToString(value) + "\n";
    }
}
