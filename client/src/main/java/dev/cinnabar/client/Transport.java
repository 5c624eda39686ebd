package dev.cinnabar.client;

import static java.net.HttpURLConnection.HTTP_NOT_IMPLEMENTED;

import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.core.Text;
import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** Makes one HTTP request of one node. Anything but a 200 from a Cinnabar node is a {@link Failure}. */
final class Transport {
    private static final String DATABASE_HEADER = "Cinnabar-Database";

    /** Turns an answer into a result. It throws if the answer lacks something. */
    interface Decoder<T> {
        T decode(String database, Json answer) throws IOException;
    }

    private final HttpClient http;
    private volatile boolean closed;

    Transport(@Nullable SSLContext tls) {
        var builder = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1);
        this.http = (tls == null ? builder : builder.sslContext(tls)).build();
    }

    <T> T exchange(Endpoint endpoint, HttpRequest.Builder request, Deadline deadline, Decoder<T> decoder)
            throws Failure {
        var body = new Body();
        try {
            HttpHeaders headers = send(endpoint, request, deadline, body);
            Json answer = Json.parse(body.readAll(deadline));
            return decoder.decode(headers.firstValue(DATABASE_HEADER).orElse(""), answer);
        } catch (IOException e) {
            body.close();
            throw Failure.broken(endpoint, e);
        } catch (InterruptedException e) {
            body.close();
            throw Failure.interrupted(Code.OUTCOME_UNKNOWN);
        }
    }

    /** The body of an answer that does not end. The caller closes it. */
    Body stream(Endpoint endpoint, HttpRequest.Builder request, Deadline deadline) throws Failure {
        var body = new Body();
        try {
            send(endpoint, request, deadline, body);
            return body;
        } catch (IOException e) {
            body.close();
            throw Failure.broken(endpoint, e);
        } catch (InterruptedException e) {
            body.close();
            throw Failure.interrupted(Code.UNAVAILABLE);
        }
    }

    void close() {
        closed = true;
    }

    private HttpHeaders send(Endpoint endpoint, HttpRequest.Builder request, Deadline deadline, Body body)
            throws IOException, InterruptedException, Failure {
        if (closed) throw Failure.closed("client");
        var response = http.send(request.timeout(deadline.left()).build(), HttpResponse.BodyHandlers.ofPublisher());
        response.body().subscribe(body);
        HttpHeaders headers = response.headers();
        if (response.statusCode() == 200) return headers;

        byte[] bytes = body.readAll(deadline);
        long retryAfterNanos = headers.firstValue("Retry-After")
                .filter(seconds -> seconds.matches("\\d{1,6}"))
                .map(seconds -> TimeUnit.SECONDS.toNanos(Long.parseLong(seconds)))
                .orElse(0L);
        try {
            Json error = Json.parse(bytes);
            throw Failure.answered(
                    error.text("error"),
                    endpoint + " answered: " + error.text("message"),
                    retryAfterNanos,
                    headers.firstValue(DATABASE_HEADER).orElse(null));
        } catch (IOException foreign) {
            // A load balancer's 502 may pass; a web server's 404 will not, nor the 501 of a Kyoto Tycoon port.
            boolean mayPass = response.statusCode() >= 500 && response.statusCode() != HTTP_NOT_IMPLEMENTED;
            throw Failure.answered(
                    mayPass ? "outcome_unknown" : "internal",
                    "%s answered %d %s, which no Cinnabar node does; check the address"
                            .formatted(endpoint, response.statusCode(), Text.quote(bytes)),
                    retryAfterNanos,
                    null);
        }
    }
}
