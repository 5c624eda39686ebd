package dev.cinnabar.replication.net;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Text;
import java.nio.channels.ClosedChannelException;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertPathValidatorException;
import java.security.cert.CertificateExpiredException;
import java.security.cert.CertificateNotYetValidException;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;

/** Says in an operator's words why TLS with the other end, "it", failed. Client commands use it, so it loads no Netty. */
public final class TlsTrouble {
    private TlsTrouble() {}

    public static boolean isOfTls(Throwable failure) {
        return has(failure, SSLException.class);
    }

    /**
     * The cause of a failed handshake, and its remedy.
     *
     * @param caFlag the flag that names the CAs which this end trusts
     * @param certificateFlag the flag that names this end's certificate
     * @param ifPlain what to do if the other end has no TLS
     */
    public static String explain(Throwable failure, String caFlag, String certificateFlag, String ifPlain) {
        List<Throwable> causes = causes(failure);
        String detail = CinnabarException.describe(causes.get(causes.size() - 1));
        if (has(failure, CertificateExpiredException.class)) {
            return "its certificate has expired (" + detail + "); renew it";
        }
        if (has(failure, CertificateNotYetValidException.class)) {
            return "its certificate is not valid yet (" + detail + "); check both clocks";
        }
        if (has(failure, CertPathBuilderException.class) || has(failure, CertPathValidatorException.class)) {
            return "its certificate is not signed by a CA in " + caFlag + "; give both ends the same CA";
        }
        if (detail.startsWith("No subject alternative") || detail.startsWith("No name matching")) {
            return "its certificate is for another host (" + detail + "); use a name that it has, or issue a new one";
        }
        if (detail.matches("(?i).*(empty|null) (client )?cert.*")) return "it showed no certificate";
        if (detail.matches(".*Received fatal alert: (.*certificate.*|unknown_ca)")) {
            return "it refuses the certificate in " + certificateFlag
                    + ", which may have expired, or be from another CA or for another host; see its log";
        }
        if (detail.startsWith("not an SSL/TLS record") || detail.contains("nrecognized SSL message")) {
            return "it does not speak TLS; " + ifPlain;
        }
        if (has(failure, ClosedChannelException.class)) return "it closed the connection during the TLS handshake";
        return "TLS failed: " + Text.quote(detail);
    }

    static String betweenNodes(Throwable failure) {
        return explain(
                failure, "--tls-ca", "--tls-cert", "give every node --tls-cert, --tls-key and --tls-ca, or none");
    }

    private static boolean has(Throwable failure, Class<? extends Throwable> kind) {
        return causes(failure).stream().anyMatch(kind::isInstance);
    }

    private static List<Throwable> causes(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(16)
                .toList();
    }
}
