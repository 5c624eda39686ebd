package dev.cinnabar.replica.health;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Text;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Asks one URL for its status. It follows no redirect and reads no body, so it goes nowhere else and cannot be flooded. */
final class Probe {
    private final HttpClient client = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    private final HttpRequest request;
    private final Duration timeout;

    Probe(URI url, Duration timeout) {
        request = HttpRequest.newBuilder(url).timeout(timeout).build();
        this.timeout = timeout;
    }

    /** Null if the answer is 200, and otherwise what is wrong. It never names the URL, which may hold a secret. */
    @Nullable
    String failure() throws InterruptedException {
        try {
            HttpResponse<InputStream> response = client.send(request, HttpResponse.BodyHandlers.ofInputStream());
            response.body().close();
            return response.statusCode() == 200 ? null : "answers " + response.statusCode();
        } catch (HttpTimeoutException e) {
            return "does not answer in " + timeout.toMillis() + " ms";
        } catch (ConnectException e) {
            return "cannot be reached";
        } catch (IOException | IllegalArgumentException e) {
            return "gives no valid answer: " + Text.quote(CinnabarException.describe(e));
        }
    }
}
