package dev.cinnabar.gateway.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.gateway.flow.Budget;
import dev.cinnabar.gateway.flow.Connection;
import dev.cinnabar.gateway.flow.ConnectionMeters;
import dev.cinnabar.gateway.flow.Malformed;
import dev.cinnabar.gateway.flow.Workers;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.handler.codec.TooLongFrameException;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.ReferenceCountUtil;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Speaks HTTP/1.1 to one client.
 *
 * <p>A request is refused as soon as its fault shows, which may be before its body. The rest of
 * the body is then read and dropped, because many clients look for a response only after sending.
 */
final class HttpConnection extends Connection {
    private static final byte[] CONTINUE = "HTTP/1.1 100 Continue\r\n\r\n".getBytes(UTF_8);
    /** Past this, reconnecting is cheaper for a client than sending a body that nobody wants. */
    private static final int DROPPED_BODY_BYTES_MAX = 64 << 10;
    /** A decoder keeps a buffer as long as the longest line it has seen, so it is replaced after a long head. */
    private static final int ORDINARY_HEAD_BYTES_MAX = 1 << 10;
    /** What a header takes on the heap once it is parsed, besides its bytes. */
    private static final int HEADER_OVERHEAD_BYTES = 160;

    private final Dialect dialect;
    private final Gate gate;
    private final ClientCertificate certificate;
    private final RequestTimers timers;
    private final Budget.Claim headClaim = Budget.REQUESTS.claim();
    private RequestDecoder decoder = new RequestDecoder();
    /** Bytes of the current request that were not its body. */
    private long framingBytes;
    /** The request that is arriving, from its head until its end. */
    private @Nullable Exchange exchange;
    /** The same, unless it has been refused. */
    private @Nullable Request request;
    /** The gate has yet to decide on the request. The decoder has given none of its body, and is not asked for more. */
    private boolean atGate;
    /** The request at the gate has no body, so its end came with its head. */
    private boolean endedAtGate;

    HttpConnection(Channel channel, ConnectionMeters meters, Dialect dialect, Gate gate, RequestTimers timers) {
        super(channel, meters);
        this.dialect = dialect;
        this.gate = gate;
        this.certificate = new ClientCertificate(channel);
        this.timers = timers;
    }

    @Override
    protected int consume(byte[] bytes, int from, int to) {
        ByteBuf input = Unpooled.wrappedBuffer(bytes).setIndex(from, to);
        while (input.isReadable() && isReady()) {
            int start = input.readerIndex();
            if (!isMidRequest() && (bytes[start] == '\r' || bytes[start] == '\n')) {
                input.skipBytes(1); // Some clients add a line end after a body. It starts no request.
                continue;
            }
            if (!isMidRequest() && bytes[start] < 0) {
                // The decoder would wait for the end of a line, which a binary protocol need never send.
                refuseInput(Faults.of(Malformed.BAD_FRAMING, "this port speaks HTTP, and no binary protocol"));
                break;
            }
            List<Object> parts = decoder.step(context(), input);
            framingBytes += input.readerIndex() - start;
            if (parts.isEmpty() && input.readerIndex() == start) break;
            for (Object part : parts) {
                if (!isFinishing()) take((HttpObject) part);
                ReferenceCountUtil.release(part);
            }
            parts.clear();
            if (request != null && isReady() && request.body().hasPart()) forward(request.body());
        }
        payForHead();
        return input.readerIndex();
    }

    private void take(HttpObject part) {
        if (part.decoderResult().isFailure()) {
            Throwable fault = part.decoderResult().cause();
            refuseInput(Faults.of(
                    fault instanceof TooLongFrameException ? Malformed.TOO_LARGE : Malformed.BAD_FRAMING,
                    "this is not a valid HTTP/1.1 request: " + Text.quote(CinnabarException.describe(fault))));
            return;
        }
        if (part instanceof HttpRequest head) begin(head);
        if (part instanceof HttpContent content) append(content.content());
        if (!(part instanceof LastHttpContent)) return;
        if (atGate) endedAtGate = true;
        else end();
    }

    private void begin(HttpRequest head) {
        var target = Target.of(head.uri());
        Route route = dialect.find(head.method(), target.path());
        var begun = new Exchange(head, route, timers);
        exchange = begun;
        List<String> codings = head.headers().getAll(HttpHeaderNames.TRANSFER_ENCODING);
        if (!codings.isEmpty() && !String.join(",", codings).equalsIgnoreCase("chunked")) {
            refuseAndClose(begun, Faults.of(Malformed.BAD_FRAMING, "the only Transfer-Encoding is chunked"));
            return;
        }
        long declaredBytes = codings.isEmpty() ? HttpUtil.getContentLength(head, 0L) : Body.UNKNOWN_LENGTH;
        CompletableFuture<Author> verdict = gate.admit(route, head.headers(), certificate);
        if (verdict.isDone()) {
            enter(head, target, declaredBytes, verdict);
            return;
        }
        try {
            headClaim.resize(headBytes());
        } catch (CinnabarException refused) {
            refuseAndClose(begun, refused);
            return;
        }
        atGate = true;
        pauseUntil(verdict, () -> {
            atGate = false;
            enter(head, target, declaredBytes, verdict);
            if (endedAtGate) end();
            endedAtGate = false;
            payForHead();
        });
    }

    /** Makes ready for the body, or refuses the request. The gate's {@code verdict} is complete. */
    private void enter(HttpRequest head, Target target, long declaredBytes, CompletableFuture<Author> verdict) {
        Exchange begun = requireNonNull(exchange);
        boolean waitsToSend = declaredBytes != 0 && HttpUtil.is100ContinueExpected(head);
        Response refusal = admit(head, target, begun.route(), declaredBytes, verdict);
        if (refusal == null) {
            if (waitsToSend) send(CONTINUE, CONTINUE.length);
            return;
        }
        if (waitsToSend || declaredBytes == Body.UNKNOWN_LENGTH || declaredBytes > DROPPED_BODY_BYTES_MAX) {
            begun.makeLast();
        }
        respond(begun, completedFuture(refusal));
        if (waitsToSend) finish(); // There is no telling whether its body will come.
    }

    /** Returns why the request cannot go ahead, or null. */
    private @Nullable Response admit(
            HttpRequest head,
            Target target,
            @Nullable Route route,
            long declaredBytes,
            CompletableFuture<Author> verdict) {
        try {
            Author author = verdict.join();
            if (route == null) {
                malformed(Malformed.UNKNOWN_COMMAND, head.method() + " " + target.path());
                return dialect.refusal(head.method(), target.path());
            }
            if (!head.headers()
                    .get(HttpHeaderNames.CONTENT_ENCODING, "identity")
                    .equalsIgnoreCase("identity")) {
                throw new CinnabarException(
                        ErrorCode.BAD_REQUEST, "bodies are not decoded; send this one without Content-Encoding");
            }
            Query query = dialect.query(target, route);
            var body = new Body(declaredBytes, route.bodyBytesMax());
            var admitted = new Request(
                    target, query, head.headers(), body, author, head.method().equals(HttpMethod.HEAD));
            if (body.mayBeLarge() && route.endpoint() instanceof ValuePut put)
                put.begin(admitted).ifPresent(body::divertTo);
            body.reserve();
            request = admitted;
            return null;
        } catch (CinnabarException | CompletionException refused) {
            return explain(route, CinnabarException.unwrap(refused));
        }
    }

    private void append(ByteBuf content) {
        framingBytes -= content.readableBytes();
        if (request == null) return;
        try {
            request.body().append(content);
        } catch (CinnabarException refused) {
            refuseBody(refused);
        }
    }

    /** Nothing more is read until the root has taken this part, so the client can send no faster than that. */
    private void forward(Body body) {
        CompletableFuture<@Nullable Throwable> refusal = body.forward().handle((taken, failure) -> failure);
        pauseUntil(refusal, () -> {
            Throwable why = refusal.join();
            if (why != null) refuseBody(why);
        });
    }

    private void refuseBody(Throwable why) {
        dropRequest();
        requireNonNull(exchange).makeLast();
        respond(exchange, failedFuture(why));
    }

    private void end() {
        Exchange ended = requireNonNull(exchange);
        Request whole = request;
        exchange = null;
        request = null;
        if (whole != null) respond(ended, serve(requireNonNull(ended.route()), whole, headBytes()));
        if (framingBytes > ORDINARY_HEAD_BYTES_MAX) decoder = new RequestDecoder();
        framingBytes = 0;
        if (!ended.keepsAlive()) finish();
    }

    private static CompletableFuture<Response> serve(Route route, Request request, long headBytes) {
        Body body = request.body();
        CompletableFuture<Request> start = completedFuture(request);
        Function<Request, CompletableFuture<Response>> endpoint = whole -> {
            // A request may wait for minutes, and its head waits with it.
            if (headBytes > ORDINARY_HEAD_BYTES_MAX) body.holdAtLeast(headBytes);
            return route.endpoint().serve(whole);
        };
        CompletableFuture<Response> response = Workers.isWorthMoving(body.length())
                ? start.thenComposeAsync(endpoint, Workers.POOL)
                : start.thenCompose(endpoint);
        return response.whenComplete((served, failure) -> body.release());
    }

    private void respond(Exchange to, CompletableFuture<Response> response) {
        answer(
                response.thenApply(known -> to.reply(known, this::served)),
                failure -> to.reply(explain(to.route(), failure), this::served));
    }

    private Response explain(@Nullable Route route, Throwable failure) {
        Malformed cause = Faults.causeOf(failure);
        if (cause != null) {
            String asked = route == null ? "" : route.method() + " " + route.path() + ": ";
            malformed(cause, asked + CinnabarException.describe(failure));
        }
        return dialect.failure(route, failure);
    }

    /** The head of a request that is still arriving is held by the decoder, and must be counted like a backlog. */
    private void payForHead() {
        if (!isReady() && isMidRequest()) return;
        try {
            headClaim.resize(headBytes());
        } catch (CinnabarException refused) {
            refuseInput(refused);
        }
    }

    /** Framing past what a head may have is that of chunks, which nothing keeps. */
    private long headBytes() {
        if (framingBytes == 0) return 0;
        return Math.min(framingBytes, 2 * RequestDecoder.PART_BYTES_MAX)
                + (long) decoder.headers() * HEADER_OVERHEAD_BYTES;
    }

    @Override
    protected void refuseInput(CinnabarException why) {
        boolean alreadyRefused = exchange != null && request == null;
        if (alreadyRefused) finish();
        else refuseAndClose(exchange == null ? new Exchange(timers) : exchange, why);
    }

    private void refuseAndClose(Exchange refused, CinnabarException why) {
        dropRequest();
        refused.makeLast();
        respond(refused, failedFuture(why));
        finish();
    }

    @Override
    protected boolean isMidRequest() {
        return framingBytes > 0;
    }

    @Override
    protected void abandonRequest() {
        dropRequest();
        headClaim.release();
    }

    private void dropRequest() {
        if (request != null) request.body().release();
        request = null;
    }
}
