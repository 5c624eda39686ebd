package dev.cinnabar.replication.net;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import io.netty.channel.Channel;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.NetUtil;
import java.security.cert.CertificateParsingException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.jspecify.annotations.Nullable;

/**
 * What makes a certificate a node's: it names a host, and is fit for both ends of a connection. One CA
 * signs those of nodes and of clients, so this is all that keeps a client off the ports between nodes.
 */
public final class NodeCertificate {
    private static final List<String> SERVER_AND_CLIENT_AUTH = List.of("1.3.6.1.5.5.7.3.1", "1.3.6.1.5.5.7.3.2");
    /** The kinds of subject alternative name, from RFC 5280. */
    private static final List<Integer> DNS_AND_IP = List.of(2, 7);

    private NodeCertificate() {}

    /** Why it is not a node's, or null. */
    public static @Nullable String flaw(X509Certificate certificate) {
        try {
            List<String> uses = certificate.getExtendedKeyUsage();
            if (uses != null && !uses.containsAll(SERVER_AND_CLIENT_AUTH)) {
                return "is not a node's: its extended key usage must have both serverAuth and clientAuth";
            }
            return hosts(certificate).isEmpty() ? "is not a node's: its subjectAltName names no host" : null;
        } catch (CertificateParsingException e) {
            return "has an extension that cannot be read";
        }
    }

    /** Refuses a caller that claims to be at a host which its certificate does not name. Without TLS it does nothing. */
    public static void requireFor(String host, Channel channel) {
        SslHandler tls = channel.pipeline().get(SslHandler.class);
        if (tls == null) return;
        try {
            if (hosts(shownTo(tls)).stream().anyMatch(name -> covers(name, host))) return;
        } catch (SSLPeerUnverifiedException | CertificateParsingException e) {
            throw new CinnabarException(ErrorCode.FORBIDDEN, "the caller's certificate cannot be read", e);
        }
        throw new CinnabarException(
                ErrorCode.FORBIDDEN,
                "the caller's certificate is not for " + Text.quote(host) + ", where it says it is; issue one that is");
    }

    /** Why the other end of a finished handshake is no node, or null. A resumed session has had no other check. */
    static @Nullable String objection(SslHandler tls) {
        try {
            X509Certificate shown = shownTo(tls);
            String flaw = shown.getNotAfter().toInstant().isBefore(Instant.now()) ? "has expired" : flaw(shown);
            if (flaw == null) return null;
            return "its certificate "
                    + Text.quote(shown.getSubjectX500Principal().getName()) + " " + flaw;
        } catch (SSLPeerUnverifiedException e) {
            return "it showed no certificate";
        }
    }

    static boolean covers(String name, String host) {
        byte[] ip = NetUtil.createByteArrayFromIpAddressString(host);
        if (ip != null) return Arrays.equals(ip, NetUtil.createByteArrayFromIpAddressString(name));
        int dot = host.indexOf('.');
        return name.equalsIgnoreCase(host) || (dot > 0 && name.equalsIgnoreCase("*" + host.substring(dot)));
    }

    private static X509Certificate shownTo(SslHandler tls) throws SSLPeerUnverifiedException {
        return (X509Certificate) tls.engine().getSession().getPeerCertificates()[0];
    }

    private static List<String> hosts(X509Certificate certificate) throws CertificateParsingException {
        Collection<List<?>> names = certificate.getSubjectAlternativeNames();
        if (names == null) return List.of();
        return names.stream()
                .filter(name -> DNS_AND_IP.contains((Integer) name.get(0)))
                .map(name -> (String) name.get(1))
                .toList();
    }
}
