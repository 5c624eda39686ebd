package dev.cinnabar.ops.api;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Map;
import java.util.Timer;
import java.util.TimerTask;
import org.jspecify.annotations.Nullable;

/**
 * One HTTP request, sent straight to the node whatever proxies the environment names. It uses the
 * JDK's older client, which starts several times faster than the newer one.
 *
 * @param body null in a request that only reads
 */
record Exchange(String method, String target, Map<String, String> headers, byte @Nullable [] body) {
    /** An answer. It is not {@code fromNode} if it lacks the header that every read of a node has. */
    record Reply(int status, boolean fromNode, byte[] body) {}

    /** A page's values, at six characters for each byte, and its keys. */
    private static final int REPLY_BYTES_MAX = 7 * Limits.REPLY_BYTES_MAX;

    static Exchange read(String target) {
        return new Exchange("GET", target, Map.of(), null);
    }

    boolean writes() {
        return body != null;
    }

    Reply send(Remote remote, Duration patience) {
        URI node = remote.url();
        HttpURLConnection http = connect(node, (int) patience.toMillis());
        try {
            if (body != null) upload(http, body, patience);
            int status = http.getResponseCode();
            if (status < 0) throw new IOException("it does not speak HTTP");
            try (InputStream in = status < 400 ? http.getInputStream() : http.getErrorStream()) {
                byte[] answer = in == null ? new byte[0] : in.readNBytes(REPLY_BYTES_MAX);
                if (answer.length < http.getContentLengthLong()) throw new IOException("the answer was cut short");
                return new Reply(status, http.getHeaderField("Cinnabar-Index") != null, answer);
            }
        } catch (IOException e) {
            http.disconnect();
            String lost = "no answer from %s (%s)".formatted(node, reason(e));
            throw writes()
                    ? new CinnabarException(
                            ErrorCode.OUTCOME_UNKNOWN, lost + ", so the write may or may not have been committed", e)
                    : new CinnabarException(
                            ErrorCode.UNAVAILABLE, lost + "; check that --url is a running node's --http address", e);
        }
    }

    private HttpURLConnection connect(URI node, int timeoutMillis) {
        try {
            var http = (HttpURLConnection) URI.create(node + target).toURL().openConnection(Proxy.NO_PROXY);
            http.setRequestMethod(method);
            http.setInstanceFollowRedirects(false);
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
            throw new CinnabarException(
                    ErrorCode.UNAVAILABLE,
                    "cannot connect to %s (%s); start a node with `cinnabar dev`, or give one's address with --url"
                            .formatted(node, reason(e)),
                    e);
        }
    }

    /** A socket's writes have no timeout of their own, and would wait for ever on a frozen node. */
    private static void upload(HttpURLConnection http, byte[] body, Duration patience) throws IOException {
        var watchdog = new Timer("upload-watchdog", true);
        watchdog.schedule(
                new TimerTask() {
                    @Override
                    public void run() {
                        http.disconnect();
                    }
                },
                patience.toMillis());
        try (OutputStream out = http.getOutputStream()) {
            out.write(body);
        } finally {
            watchdog.cancel();
        }
    }

    private static String reason(IOException failure) {
        if (failure instanceof UnknownHostException) return "its host name does not resolve";
        return failure instanceof SocketTimeoutException ? "timed out" : CinnabarException.describe(failure);
    }
}
