package dev.cinnabar.gateway.http;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpRequestDecoder;
import io.netty.util.AsciiString;
import java.util.ArrayList;
import java.util.List;

/**
 * Netty's parser, called a step at a time. In a pipeline it would decode every pipelined request
 * as it came; this way those that must wait stay bytes, which are far smaller and are paid for.
 */
final class RequestDecoder extends HttpRequestDecoder {
    /** Each for the request line and for the headers. The longest key takes 3 KiB when escaped. */
    static final int PART_BYTES_MAX = 16 << 10;

    private static final int HEADERS_MAX = 100;

    private final List<Object> decoded = new ArrayList<>(2);
    private int headers;

    RequestDecoder() {
        super(new HttpDecoderConfig()
                .setMaxInitialLineLength(PART_BYTES_MAX)
                .setMaxHeaderSize(PART_BYTES_MAX)
                .setMaxChunkSize(Integer.MAX_VALUE));
    }

    /** The next parts of one request, if {@code input} holds any. The caller clears the list. */
    List<Object> step(ChannelHandlerContext context, ByteBuf input) {
        try {
            decode(context, input, decoded);
        } catch (Exception e) {
            throw new IllegalStateException("the decoder reports bad input as a result, not by throwing", e);
        }
        return decoded;
    }

    /** How many the latest request has had so far. */
    int headers() {
        return headers;
    }

    @Override
    protected HttpMessage createMessage(String[] initialLine) throws Exception {
        headers = 0;
        return super.createMessage(initialLine);
    }

    @Override
    protected AsciiString splitHeaderName(byte[] line, int start, int length) {
        if (++headers > HEADERS_MAX) throw new IllegalArgumentException("more than " + HEADERS_MAX + " headers");
        return super.splitHeaderName(line, start, length);
    }

    @Override
    protected void handleTransferEncodingChunkedWithContentLength(HttpMessage message) {
        throw new IllegalArgumentException("both Transfer-Encoding and Content-Length");
    }
}
