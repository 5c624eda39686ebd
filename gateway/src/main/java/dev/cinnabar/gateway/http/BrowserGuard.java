package dev.cinnabar.gateway.http;

import dev.cinnabar.core.Text;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps other sites' pages from using a node through a visitor's browser.
 *
 * <p>A browser marks such a request with {@code Origin} or {@code Sec-Fetch-Site}, which a page cannot
 * forge. A page can avoid both by pointing its own DNS name at this machine, but that name is then in {@code Host}.
 */
final class BrowserGuard {
    private static final AsciiString SEC_FETCH_SITE = AsciiString.cached("sec-fetch-site");

    private final @Nullable Set<String> hosts;

    /** See {@link AccessPolicy#hosts}. */
    BrowserGuard(@Nullable Set<String> hosts) {
        this.hosts = hosts;
    }

    /** Why the request is refused, or null. */
    @Nullable
    String objection(HttpHeaders headers) {
        String host = headers.get(HttpHeaderNames.HOST);
        if (host != null && !answersTo(host)) {
            return "this node does not answer to the host " + Text.quote(host)
                    + "; use its IP address or localhost, or add the name to its --allowed-hosts";
        }
        String origin = headers.get(HttpHeaderNames.ORIGIN);
        if (origin != null && !isOriginOf(host, origin)) {
            return "a web page from " + Text.quote(origin) + " may not use this node";
        }
        // "none" is the user's own doing, such as typing the address. Another port of localhost is "same-site".
        String site = headers.get(SEC_FETCH_SITE);
        boolean own = site == null || site.equals("same-origin") || site.equals("none");
        return own ? null : "another site's page may not use this node; type the address into the browser instead";
    }

    /** A link or an image can make a browser send a GET that has neither mark, but not one that hides its maker. */
    static boolean isBrowser(HttpHeaders headers) {
        return headers.get(HttpHeaderNames.USER_AGENT, "").startsWith("Mozilla/");
    }

    private boolean answersTo(String host) {
        if (hosts == null || isAddress(host)) return true;
        int colon = host.indexOf(':');
        String name = (colon < 0 ? host : host.substring(0, colon)).toLowerCase(Locale.ROOT);
        if (name.endsWith(".")) name = name.substring(0, name.length() - 1);
        return name.equals("localhost") || hosts.contains(name);
    }

    /** A browser looks none of these up in DNS. Scanned in place, since nearly every read comes this way. */
    private static boolean isAddress(String host) {
        if (host.startsWith("[")) return true;
        for (int at = 0; at < host.length(); at++) {
            char c = host.charAt(at);
            if ((c < '0' || c > '9') && c != '.' && c != ':') return false;
        }
        return true;
    }

    /** Either scheme will do, since a reverse proxy may have taken TLS off. */
    private static boolean isOriginOf(@Nullable String host, String origin) {
        return host != null
                && (origin.equalsIgnoreCase("http://" + host) || origin.equalsIgnoreCase("https://" + host));
    }
}
