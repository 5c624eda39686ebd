package dev.cinnabar.gateway.api;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.read.OpenValue;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.gateway.http.Download;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Answers a read of one present key, as its conditional and Range headers ask. */
final class ValueResponse {
    private ValueResponse() {}

    static CompletableFuture<Response> of(Request request, Key key, OpenValue value) {
        Response unmet = unmetCondition(request, key, value.version());
        if (unmet != null) return completedFuture(describe(unmet, value, value.tier()));
        ByteRange range = range(request, value);
        if (range == null) {
            return Download.begin(request, HttpResponseStatus.OK, value, 0, value.length())
                    .thenApply(whole -> describe(whole.response(), value, whole.tier()));
        }
        if (!range.isSatisfiable()) return completedFuture(describe(outside(value.length()), value, value.tier()));
        return Download.begin(request, HttpResponseStatus.PARTIAL_CONTENT, value, range.start(), range.end())
                .thenApply(part -> describe(part.response(), value, part.tier())
                        .header(
                                "Content-Range",
                                "bytes " + range.start() + "-" + (range.end() - 1) + "/" + value.length()));
    }

    private static Response describe(Response response, OpenValue value, Tier tier) {
        return response.header("ETag", EntityTags.of(value.version()))
                .header("Accept-Ranges", "bytes")
                .header("Cinnabar-Flags", Integer.toUnsignedString(value.flags()))
                .header("Cinnabar-Tier", tier.label());
    }

    private static @Nullable Response unmetCondition(Request request, Key key, long version) {
        String match = request.header(HttpHeaderNames.IF_MATCH);
        if (match != null && !EntityTags.includes("If-Match", match, version, false)) {
            return JsonResponse.error(
                    ErrorCode.CONDITION_FAILED, key + " has version " + version + ", which If-Match does not name");
        }
        String noneMatch = request.header(HttpHeaderNames.IF_NONE_MATCH);
        boolean known = noneMatch != null && EntityTags.includes("If-None-Match", noneMatch, version, true);
        return known ? Response.empty(HttpResponseStatus.NOT_MODIFIED) : null;
    }

    private static Response outside(int valueBytes) {
        return JsonResponse.error(
                        HttpResponseStatus.REQUESTED_RANGE_NOT_SATISFIABLE,
                        "bad_request",
                        "the range lies outside the value, which has " + valueBytes + " bytes")
                .header("Content-Range", "bytes */" + valueBytes);
    }

    private static @Nullable ByteRange range(Request request, OpenValue value) {
        String range = request.header(HttpHeaderNames.RANGE);
        if (range == null) return null;
        String ifRange = request.header(HttpHeaderNames.IF_RANGE);
        boolean sameVersion = ifRange == null || ifRange.equals(EntityTags.of(value.version()));
        return sameVersion ? ByteRange.parse(range, value.length()) : null;
    }
}
