package dev.cinnabar.gateway.http;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.read.Item;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpResponseStatus;
import org.jspecify.annotations.Nullable;

/** Answers a read of one present key, as its conditional and Range headers ask. */
final class ValueResponse {
    /** Whatever a value holds, a browser must not run it. */
    private static final String TYPE = "application/octet-stream";

    private ValueResponse() {}

    static Response of(Request request, Item item) {
        return select(request, item)
                .header("ETag", EntityTags.of(item.version()))
                .header("Accept-Ranges", "bytes")
                .header("Cinnabar-Flags", Integer.toUnsignedString(item.flags()))
                .header("Cinnabar-Tier", item.tier().label());
    }

    private static Response select(Request request, Item item) {
        String match = request.header(HttpHeaderNames.IF_MATCH);
        if (match != null && !EntityTags.includes("If-Match", match, item.version(), false)) {
            return Response.error(
                    ErrorCode.CONDITION_FAILED,
                    item.key() + " has version " + item.version() + ", which If-Match does not name");
        }
        String noneMatch = request.header(HttpHeaderNames.IF_NONE_MATCH);
        if (noneMatch != null && EntityTags.includes("If-None-Match", noneMatch, item.version(), true)) {
            return Response.empty(HttpResponseStatus.NOT_MODIFIED);
        }
        byte[] value = item.value();
        ByteRange range = range(request, item);
        if (range == null) return Response.of(HttpResponseStatus.OK, TYPE, value, 0, value.length);
        if (!range.isSatisfiable()) {
            return Response.error(
                            HttpResponseStatus.REQUESTED_RANGE_NOT_SATISFIABLE,
                            "bad_request",
                            "the range lies outside the value, which has " + value.length + " bytes")
                    .header("Content-Range", "bytes */" + value.length);
        }
        return Response.of(HttpResponseStatus.PARTIAL_CONTENT, TYPE, value, range.start(), range.end() - range.start())
                .header("Content-Range", "bytes " + range.start() + "-" + (range.end() - 1) + "/" + value.length);
    }

    private static @Nullable ByteRange range(Request request, Item item) {
        String range = request.header(HttpHeaderNames.RANGE);
        if (range == null) return null;
        String ifRange = request.header(HttpHeaderNames.IF_RANGE);
        boolean sameVersion = ifRange == null || ifRange.equals(EntityTags.of(item.version()));
        return sameVersion ? ByteRange.parse(range, item.value().length) : null;
    }
}
