package dev.cinnabar.gateway.api;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.json.Answers;
import io.netty.handler.codec.http.HttpResponseStatus;

/** Responses whose body is JSON, as that of every error is. */
final class JsonResponse {
    private static final String TYPE = "application/json";

    private JsonResponse() {}

    static Response of(byte[] json) {
        return of(HttpResponseStatus.OK, json);
    }

    static Response of(HttpResponseStatus status, byte[] json) {
        return Response.of(status, TYPE, json);
    }

    /** See {@link Response#later}. */
    static Response of(long expectedBytes, Response.Content content) {
        return Response.later(HttpResponseStatus.OK, TYPE, expectedBytes, content);
    }

    static Response notFound(String message) {
        return error(HttpResponseStatus.NOT_FOUND, "not_found", message);
    }

    /** {@code allowed} lists the methods that the path does take. */
    static Response notAllowed(String allowed, String message) {
        return error(HttpResponseStatus.METHOD_NOT_ALLOWED, "method_not_allowed", message)
                .header("Allow", allowed);
    }

    static Response error(HttpResponseStatus status, String code, String message) {
        return of(status, Answers.error(code, message));
    }

    static Response error(ErrorCode code, String message) {
        return failure(new CinnabarException(code, message));
    }

    static Response failure(Throwable failure) {
        return Response.failure(failure, JsonResponse::error);
    }
}
