package dev.cinnabar.ops.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.ops.text.JsonLine;
import dev.cinnabar.replication.net.TlsTrouble;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;

/**
 * One HTTP request, sent straight to the node whatever proxies the environment names. It uses the
 * JDK's older client, which starts several times faster than the newer one.
 *
 * @param body null in a request that only reads
 */
record Exchange(String method, String target, Map<String, String> headers, byte @Nullable [] body) {
    /**
     * An answer. It is not {@code fromNode} if it lacks the header that every read of a node has.
     *
     * @param retryAfter zero if it names no time
     */
    record Reply(int status, boolean fromNode, byte[] body, Duration retryAfter) {}

    /** A page's values, at six characters for each byte, and its keys. */
    private static final int REPLY_BYTES_MAX = 7 * Limits.REPLY_BYTES_MAX;

    /** An upload may take any time, as long as the node takes this much within each timeout. */
    private static final int SLICE_BYTES = 64 << 10;

    private static final String MAY_BE_REFUSAL = "; if it refuses the certificate in --client-cert, its log says why";

    static Exchange read(String target) {
        return new Exchange("GET", target, Map.of(), null);
    }

    boolean writes() {
        return body != null;
    }

    /** Takes the body of a 200 as it arrives. */
    interface Receiver {
        void receive(String database, InputStream body) throws IOException;
    }

    Reply send(Remote remote, Duration patience) {
        return send(remote, patience, null);
    }

    /** A reply whose body went to {@code receiver} has none. */
    Reply send(Remote remote, Duration patience, @Nullable Receiver receiver) {
        URI node = remote.url();
        HttpURLConnection http = connect(remote, (int) patience.toMillis());
        try {
            if (body != null) upload(http, body, patience);
            int status = http.getResponseCode();
            if (status < 0) throw new IOException("it does not speak HTTP");
            if (status == HttpURLConnection.HTTP_UNAUTHORIZED)
                return new Reply(status, false, challenge(http), Duration.ZERO);
            try (InputStream in = status < 400 ? http.getInputStream() : http.getErrorStream()) {
                String database = http.getHeaderField("Cinnabar-Database");
                if (receiver != null && status == 200 && database != null && in != null) {
                    receiver.receive(database, in);
                    return new Reply(status, true, new byte[0], Duration.ZERO);
                }
                byte[] answer = in == null ? new byte[0] : in.readNBytes(REPLY_BYTES_MAX);
                if (answer.length < http.getContentLengthLong()) throw new IOException("the answer was cut short");
                Duration retryAfter = Duration.ofSeconds(Math.max(0, http.getHeaderFieldInt("Retry-After", 0)));
                return new Reply(status, http.getHeaderField("Cinnabar-Index") != null, answer, retryAfter);
            }
        } catch (IOException e) {
            inBackground(http::disconnect);
            // In TLS 1.3, the node judges a client's certificate after the client has begun its request.
            if (e instanceof SSLHandshakeException) throw tlsFailure(node, e);
            String lost = "no answer from %s (%s)"
                    .formatted(node, reason(e) + (remote.tls() != null && isHangUp(e) ? MAY_BE_REFUSAL : ""));
            throw writes()
                    ? new CinnabarException(
                            ErrorCode.OUTCOME_UNKNOWN,
                            lost + ", so the write may or may not have been committed; check with a consistent read",
                            e)
                    : new CinnabarException(
                            ErrorCode.UNAVAILABLE, lost + "; check that --url is a running node's --http address", e);
        }
    }

    private HttpURLConnection connect(Remote remote, int timeoutMillis) {
        URI node = remote.url();
        try {
            HttpURLConnection http = remote.open(target);
            http.setRequestMethod(method);
            http.setConnectTimeout(timeoutMillis);
            http.setReadTimeout(timeoutMillis);
            headers.forEach(http::setRequestProperty);
            if (body != null) {
                http.setDoOutput(true);
                // The JDK silently repeats a request whose connection breaks, unless its body is streamed.
                http.setFixedLengthStreamingMode(body.length);
            }
            http.connect();
            return http;
        } catch (IOException e) {
            if (e instanceof SSLException) throw tlsFailure(node, e);
            if (remote.tls() != null && isHangUp(e)) {
                throw new CinnabarException(
                        ErrorCode.UNAVAILABLE, "cannot connect to " + node + ": it hung up" + MAY_BE_REFUSAL, e);
            }
            throw new CinnabarException(
                    ErrorCode.UNAVAILABLE,
                    "cannot connect to %s (%s); start a node with `cinnabar dev`, or give one's address with --url"
                            .formatted(node, reason(e)),
                    e);
        }
    }

    /** A socket's writes have no timeout of their own, and would wait for ever on a frozen node. */
    private static void upload(HttpURLConnection http, byte[] body, Duration patience) throws IOException {
        var sent = new AtomicInteger();
        var sending = new FutureTask<>(() -> {
            try (OutputStream out = http.getOutputStream()) {
                while (sent.get() < body.length) {
                    int slice = Math.min(SLICE_BYTES, body.length - sent.get());
                    out.write(body, sent.get(), slice);
                    sent.addAndGet(slice);
                }
            }
            return body.length;
        });
        inBackground(sending);
        for (int before = 0; !isSent(sending, patience); before = sent.get()) {
            if (sent.get() == before) throw new SocketTimeoutException();
        }
    }

    private static boolean isSent(FutureTask<?> sending, Duration patience) throws IOException {
        try {
            sending.get(patience.toMillis(), TimeUnit.MILLISECONDS);
            return true;
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
        } catch (TimeoutException e) {
            return false;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted");
        }
    }

    /** For what may never return. Even closing a TLS socket waits for a write that is stuck. */
    private static void inBackground(Runnable task) {
        var thread = new Thread(task, "http");
        thread.setDaemon(true);
        thread.start();
    }

    /** The JDK discards the body of a 401 to a streamed request, so the error is rebuilt from the header. */
    private static byte[] challenge(HttpURLConnection http) {
        Matcher reason = Pattern.compile("error_description=\"([^\"]*)\"")
                .matcher(String.valueOf(http.getHeaderField("WWW-Authenticate")));
        String message = reason.find() ? reason.group(1) : "the server answered HTTP 401; check --token-file and --url";
        return new JsonLine()
                .text("error", "unauthorized")
                .text("message", message)
                .toString()
                .getBytes(UTF_8);
    }

    /** Nothing was done, and trying again would not help. */
    private static CinnabarException tlsFailure(URI node, IOException failure) {
        String why = TlsTrouble.explain(failure, "--ca-cert", "--client-cert", "use http:// in --url");
        return new CinnabarException(ErrorCode.BAD_REQUEST, "cannot connect to " + node + ": " + why, failure);
    }

    /** A node that refuses a certificate closes at once, so a write may fail before the node's alert is read. */
    private static boolean isHangUp(IOException failure) {
        return reason(failure).matches(".*(Broken pipe|Connection reset|Error writing).*");
    }

    private static String reason(IOException failure) {
        if (failure instanceof UnknownHostException) return "its host name does not resolve";
        return failure instanceof SocketTimeoutException ? "timed out" : CinnabarException.describe(failure);
    }
}
