package dev.cinnabar.ops.api;

import dev.cinnabar.ops.secret.Token;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;

/**
 * A node's HTTP address, and how to be let in there.
 *
 * @param tls null for plain HTTP
 */
public record Remote(
        URI url, @Nullable Token token, @Nullable SSLSocketFactory tls) {
    /** A node that lets anyone in. */
    public Remote(URI url) {
        this(url, null, null);
    }

    /** Not yet connected. It follows no redirect, so the token goes nowhere else. */
    HttpURLConnection open(String target) throws IOException {
        var http = (HttpURLConnection) URI.create(url + target).toURL().openConnection(Proxy.NO_PROXY);
        http.setInstanceFollowRedirects(false);
        if (token != null) http.setRequestProperty("Authorization", token.authorization());
        if (tls != null && http instanceof HttpsURLConnection https) https.setSSLSocketFactory(tls);
        return http;
    }
}
