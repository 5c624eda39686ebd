package dev.cinnabar.gateway.kt;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.gateway.http.Response;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.stream.Stream;

/**
 * Kyoto Tycoon's ways of saying no. Clients may compare its words, so where it has some a body holds
 * just those, and the remedy is only in {@code X-Kt-Error}.
 */
final class Errors {
    static final HttpResponseStatus INCONSISTENT = new HttpResponseStatus(450, "Logical Inconsistency");
    static final String NO_RECORD = "DB: 7: no record: no record";
    static final String DUPLICATE_RECORD = "DB: 6: record duplication: record duplication";

    private static final String NO_DATABASE = "no such database";
    private static final String INVALID_PARAMETERS = "invalid parameters";
    /** Some clients take no header line past a few kilobytes. */
    private static final int HEADER_CHARS_MAX = 1024;

    private Errors() {}

    static CinnabarException bad(String message) {
        return new CinnabarException(ErrorCode.BAD_REQUEST, message);
    }

    static CinnabarException invalidParameters(String remedy) {
        return bad(INVALID_PARAMETERS + "; " + remedy);
    }

    static CinnabarException noDatabase(String remedy) {
        return bad(NO_DATABASE + "; " + remedy);
    }

    static Response rpc(HttpResponseStatus status, String message) {
        Response response = new Columns().add("ERROR", ownWords(message)).response(status);
        return status.equals(INCONSISTENT) ? response : explained(response, message);
    }

    static Response rest(HttpResponseStatus status, String message) {
        byte[] line = (ownWords(message) + "\n").getBytes(UTF_8);
        return explained(Response.of(status, "text/plain; charset=utf-8", line), message);
    }

    /** A REST answer without a body. */
    static Response bare(HttpResponseStatus status, String message) {
        return explained(Response.empty(status), message);
    }

    private static Response explained(Response response, String message) {
        return response.header(
                "X-Kt-Error", Response.headerText(message.substring(0, Math.min(message.length(), HEADER_CHARS_MAX))));
    }

    private static String ownWords(String message) {
        return Stream.of(NO_DATABASE, INVALID_PARAMETERS)
                .filter(message::startsWith)
                .findAny()
                .orElse(message);
    }
}
