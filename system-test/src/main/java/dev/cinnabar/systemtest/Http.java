package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.cinnabar.core.Address;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import javax.net.ssl.SSLContext;

/** A node's HTTP API, through the JDK's client. A request that gets no answer throws {@link UncheckedIOException}. */
public final class Http {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final HttpClient PLAIN = newClient().build();

    public record Reply(int status, HttpHeaders headers, byte[] body) {
        public String text() {
            return new String(body, UTF_8);
        }

        /** The body of a 200. */
        public JsonNode json() {
            if (status != 200) throw new IllegalStateException("HTTP " + status + ": " + text());
            try {
                return JSON.readTree(body);
            } catch (IOException e) {
                throw new IllegalStateException("not JSON: " + text(), e);
            }
        }
    }

    private final Address.Tcp address;
    private final HttpClient client;
    private final Map<String, String> headers;
    private final Duration patience;

    public Http(Address.Tcp address) {
        this(address, PLAIN, Map.of(), Sandbox.PATIENCE);
    }

    private Http(Address.Tcp address, HttpClient client, Map<String, String> headers, Duration patience) {
        this.address = address;
        this.client = client;
        this.headers = headers;
        this.patience = patience;
    }

    /** The same node over TLS, on connections of its own. */
    public Http over(SSLContext tls) {
        return new Http(address, newClient().sslContext(tls).build(), headers, patience);
    }

    /** The same node, with this header on every request. */
    public Http with(String header, String value) {
        var more = new HashMap<>(headers);
        more.put(header, value);
        return new Http(address, client, more, patience);
    }

    /** The same node, given up on after this long without an answer. */
    public Http within(Duration limit) {
        return new Http(address, client, headers, limit);
    }

    public Http withToken(String token) {
        return with("Authorization", "Bearer " + token);
    }

    public Address.Tcp address() {
        return address;
    }

    public String url() {
        return (client.equals(PLAIN) ? "http://" : "https://") + address;
    }

    public JsonNode status() {
        return get("/v1/status").json();
    }

    /** Writes a key that needs no escaping in a URL, and returns the index. */
    public long put(String key, String value) {
        return send("PUT", "/v1/kv/" + key, value.getBytes(UTF_8))
                .json()
                .get("index")
                .asLong();
    }

    /** Puts all in one transaction. */
    public Reply putAll(Map<String, String> values) {
        var request = JSON.createObjectNode();
        var ops = request.putArray("ops");
        values.forEach(
                (key, value) -> ops.addObject().put("op", "put").put("key", key).put("value", value));
        return post("/v1/txn", request.toString());
    }

    public Reply get(String target) {
        return send("GET", target, new byte[0]);
    }

    public Reply post(String target, String body) {
        return send("POST", target, body.getBytes(UTF_8));
    }

    public Reply send(String method, String target, byte[] body) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url() + target))
                .timeout(patience)
                .method(method, HttpRequest.BodyPublishers.ofByteArray(body));
        headers.forEach(request::header);
        try {
            HttpResponse<byte[]> response = client.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
            return new Reply(response.statusCode(), response.headers(), response.body());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("interrupted", e);
        }
    }

    private static HttpClient.Builder newClient() {
        return HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).proxy(HttpClient.Builder.NO_PROXY);
    }
}
