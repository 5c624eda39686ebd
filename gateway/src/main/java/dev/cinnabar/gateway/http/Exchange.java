package dev.cinnabar.gateway.http;

import dev.cinnabar.gateway.flow.Reply;
import dev.cinnabar.gateway.flow.Sequel;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import java.io.IOException;
import java.io.OutputStream;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** What a response must know of its request in order to go on the wire. */
final class Exchange {
    private final RequestTimers timers;
    private final @Nullable Route route;
    private final boolean headOnly;
    private final boolean http10;
    private final long startNanos = System.nanoTime();
    private boolean keepAlive;

    Exchange(HttpRequest head, @Nullable Route route, RequestTimers timers) {
        this.timers = timers;
        this.route = route;
        headOnly = head.method().equals(HttpMethod.HEAD);
        http10 = head.protocolVersion().equals(HttpVersion.HTTP_1_0);
        keepAlive = HttpUtil.isKeepAlive(head);
    }

    /** For input that has no head to speak of. */
    Exchange(RequestTimers timers) {
        this.timers = timers;
        route = null;
        headOnly = false;
        http10 = false;
    }

    @Nullable
    Route route() {
        return route;
    }

    boolean keepsAlive() {
        return keepAlive;
    }

    void makeLast() {
        keepAlive = false;
    }

    /** {@code served} is told the response's keys as it leaves, on the event loop. */
    Reply reply(Response response, IntConsumer served) {
        return new Reply() {
            @Override
            public long expectedBytes() {
                return headOnly ? 0 : response.expectedBytes();
            }

            @Override
            public void writeTo(OutputStream out) throws IOException {
                if (!headOnly) response.content().writeTo(out);
            }

            @Override
            public String open(long writtenBytes) {
                served.accept(response.keys());
                timers.record(route, response.status().code(), System.nanoTime() - startNanos);
                return head(response, headOnly ? response.expectedBytes() : writtenBytes + response.followingBytes());
            }

            @Override
            public @Nullable Sequel sequel() {
                Sequel body = response.sequel();
                return body == null || http10 || !body.isLast() ? body : new Chunked(body);
            }
        };
    }

    private String head(Response response, long contentBytes) {
        HttpResponseStatus status = response.status();
        var head = new StringBuilder(256).append("HTTP/1.1 ").append(status.code());
        head.append(' ').append(status.reasonPhrase()).append("\r\n").append(response.headers());
        Sequel sequel = response.sequel();
        if (sequel != null && sequel.isLast()) {
            keepAlive = false;
            if (!http10) head.append("Transfer-Encoding: chunked\r\n");
        } else if (!status.equals(HttpResponseStatus.NOT_MODIFIED)) {
            head.append("Content-Length: ").append(contentBytes).append("\r\n");
        }
        if (!keepAlive) head.append("Connection: close\r\n");
        else if (http10) head.append("Connection: keep-alive\r\n");
        return head.append("\r\n").toString();
    }
}
