package dev.cinnabar.gateway.http;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.gateway.flow.Sequel;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What an endpoint answers. A client's text gets into a header only through {@link #headerText}. */
public final class Response {
    /** Whatever such a body holds, a browser does not run it. */
    static final String BINARY = "application/octet-stream";

    private static final Logger LOG = LoggerFactory.getLogger(Response.class);
    private static final Pattern NOT_IN_HEADER = Pattern.compile("[^ -~]|[\"\\\\]");

    public interface Content {
        void writeTo(OutputStream out) throws IOException;
    }

    /** How a dialect spells an error. */
    public interface Wording {
        Response error(HttpResponseStatus status, String code, String message);
    }

    private final HttpResponseStatus status;
    private final StringBuilder headers = new StringBuilder(192);
    private final long expectedBytes;
    private final Content content;
    private @Nullable Sequel sequel;
    private long followingBytes;
    private int keys;

    private Response(HttpResponseStatus status, long expectedBytes, Content content) {
        this.status = status;
        this.expectedBytes = expectedBytes;
        this.content = content;
    }

    public static Response of(HttpResponseStatus status, String type, byte[] body) {
        return later(status, type, body.length, out -> out.write(body));
    }

    /** Of what remains in buffers on the heap. */
    static Response of(HttpResponseStatus status, String type, List<ByteBuffer> buffers) {
        if (buffers.size() == 1) {
            ByteBuffer only = buffers.get(0);
            byte[] whole = only.array();
            int start = only.arrayOffset() + only.position();
            // A part is copied, so that it does not keep the whole alive while it waits.
            return of(
                    status,
                    type,
                    only.remaining() == whole.length
                            ? whole
                            : Arrays.copyOfRange(whole, start, start + only.remaining()));
        }
        return later(
                status, type, buffers.stream().mapToLong(ByteBuffer::remaining).sum(), out -> {
                    for (ByteBuffer part : buffers)
                        out.write(part.array(), part.arrayOffset() + part.position(), part.remaining());
                });
    }

    public static Response binary(byte[] body) {
        return of(HttpResponseStatus.OK, BINARY, body);
    }

    /** A body that is written later, off the event loop if it is large. Not for HEAD, which needs the true length. */
    public static Response later(HttpResponseStatus status, String type, long expectedBytes, Content content) {
        return new Response(status, expectedBytes, content).typed(type);
    }

    /** A body that {@code sequel} writes for as long as it likes. It is the connection's last. */
    public static Response endless(String type, Sequel sequel) {
        var response = new Response(HttpResponseStatus.OK, 0, out -> {});
        response.sequel = sequel;
        // The second asks a reverse proxy to pass each line on at once.
        return response.typed(type).header("Cache-Control", "no-store").header("X-Accel-Buffering", "no");
    }

    public static Response empty(HttpResponseStatus status) {
        return new Response(status, 0, out -> {});
    }

    private static Response refusal(CinnabarException why, Wording wording) {
        ErrorCode code = why.code();
        HttpResponseStatus status = switch (code) {
            case BAD_REQUEST -> HttpResponseStatus.BAD_REQUEST;
            case UNAUTHORIZED -> HttpResponseStatus.UNAUTHORIZED;
            case FORBIDDEN -> HttpResponseStatus.FORBIDDEN;
            case NOT_FOUND -> HttpResponseStatus.NOT_FOUND;
            case CONFLICT -> HttpResponseStatus.CONFLICT;
            case OVER_QUOTA -> HttpResponseStatus.TOO_MANY_REQUESTS;
            case NO_SPACE -> HttpResponseStatus.INSUFFICIENT_STORAGE;
            case TOO_LARGE -> HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE;
            case CONDITION_FAILED -> HttpResponseStatus.PRECONDITION_FAILED;
            case GONE, WRONG_DATABASE -> HttpResponseStatus.GONE;
            case UNAVAILABLE, OVERLOADED, OUTCOME_UNKNOWN, DAMAGED, CANNOT_START ->
                HttpResponseStatus.SERVICE_UNAVAILABLE;
        };
        String message = CinnabarException.describe(why);
        Response response = wording.error(status, code.label(), message);
        if (code == ErrorCode.UNAUTHORIZED) {
            // The reason is also in the header (RFC 6750), because some clients never show the body of a 401.
            return response.header(
                    "WWW-Authenticate", "Bearer realm=\"cinnabar\", error_description=\"" + headerText(message) + "\"");
        }
        boolean retryIsSafe =
                code == ErrorCode.UNAVAILABLE || code == ErrorCode.OVERLOADED || code == ErrorCode.OVER_QUOTA;
        return retryIsSafe
                ? response.header("Retry-After", Long.toString(why.retryAfter().toSeconds()))
                : response;
    }

    public static Response failure(Throwable failure, Wording wording) {
        if (failure instanceof CinnabarException known) return refusal(known, wording);
        LOG.error("an HTTP request failed unexpectedly", failure);
        return wording.error(
                HttpResponseStatus.INTERNAL_SERVER_ERROR, "internal", "the node met a fault of its own; see its log");
    }

    /** Printable ASCII that may also stand between double quotes. Any other character becomes an apostrophe. */
    public static String headerText(String text) {
        return NOT_IN_HEADER.matcher(text).replaceAll("'");
    }

    public Response header(String name, String value) {
        headers.append(name).append(": ").append(value).append("\r\n");
        return this;
    }

    /** Says which state of which database this answer shows. */
    public Response at(DatabaseId database, long index) {
        return header("Cinnabar-Index", Long.toString(index)).header("Cinnabar-Database", database.toString());
    }

    /** Says how many keys were read for this answer, absent ones too. */
    public Response serving(int keysRead) {
        keys = keysRead;
        return this;
    }

    /** The body goes on for exactly this many bytes, which {@code rest} writes. Not for HEAD. */
    void followedBy(Sequel rest, long bytes) {
        sequel = rest;
        followingBytes = bytes;
    }

    long followingBytes() {
        return followingBytes;
    }

    int keys() {
        return keys;
    }

    HttpResponseStatus status() {
        return status;
    }

    /** Whole lines, each with its CRLF. */
    CharSequence headers() {
        return headers;
    }

    long expectedBytes() {
        return expectedBytes;
    }

    Content content() {
        return content;
    }

    @Nullable
    Sequel sequel() {
        return sequel;
    }

    private Response typed(String type) {
        return header("Content-Type", type).header("X-Content-Type-Options", "nosniff");
    }
}
