package dev.cinnabar.client;

import dev.cinnabar.core.Text;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpRequest;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One address of a node. After a failure it is tried last for a while, so that calls do not each wait for it. */
final class Endpoint {
    private static final long SUSPECT_NANOS = TimeUnit.SECONDS.toNanos(5);

    private final String base;
    private final @Nullable String token;
    private volatile long suspectUntilNanos = System.nanoTime();

    Endpoint(String base, @Nullable String token) {
        this.base = base;
        this.token = token;
    }

    /** The address without a last slash. The error does not show it, as it could hold a password. */
    static String parse(String address) {
        try {
            var uri = new URI(address);
            boolean web = "http".equals(uri.getScheme()) || "https".equals(uri.getScheme());
            if (web
                    && uri.getHost() != null
                    && uri.getPort() <= 65_535
                    && uri.getRawUserInfo() == null
                    && uri.getRawQuery() == null
                    && uri.getRawFragment() == null) {
                return address.replaceFirst("/+$", "");
            }
        } catch (URISyntaxException notAUrl) {
            // It is refused in the same words as a URL of the wrong kind.
        }
        String shown = address.contains("@") ? "an address with a user name" : Text.quote(address);
        throw new IllegalArgumentException(
                shown + " is not a node's URL; write it like http://127.0.0.1:7400 or https://root-1:7400");
    }

    HttpRequest.Builder request(String target) {
        var request = HttpRequest.newBuilder(URI.create(base + target));
        return token == null ? request : request.header("Authorization", "Bearer " + token);
    }

    void failed() {
        suspectUntilNanos = System.nanoTime() + SUSPECT_NANOS;
    }

    boolean isSuspect() {
        return System.nanoTime() - suspectUntilNanos < 0;
    }

    @Override
    public String toString() {
        return base;
    }
}
