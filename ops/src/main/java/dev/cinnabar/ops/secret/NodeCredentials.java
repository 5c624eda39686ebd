package dev.cinnabar.ops.secret;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Text;
import dev.cinnabar.replication.net.NodeCertificate;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * A node's certificate, key and CAs, which are known to go together.
 *
 * @param start from when the whole chain is valid
 * @param expiry until when it is
 * @param caExpiry that of the first CA in the bundle to expire
 */
public record NodeCredentials(SSLContext context, Instant start, Instant expiry, Instant caExpiry) {
    /** Dates are left to the caller; see {@link #untimely}. */
    public static NodeCredentials in(SecretFile certificateFile, SecretFile keyFile, SecretFile caFile) {
        var own = CertifiedKey.in(certificateFile, keyFile);
        String flaw = NodeCertificate.flaw(own.certificate());
        if (flaw != null) throw certificateFile.unusable("the certificate " + flaw + "; see `cinnabar certs --node`");
        var trust = Trust.in(caFile);
        List<X509Certificate> chain = Arrays.asList(own.chain());
        Instant start = Collections.max(
                chain.stream().map(each -> each.getNotBefore().toInstant()).toList());
        var credentials = new NodeCredentials(trust.context(own), start, expiry(chain), expiry(trust.authorities()));
        try {
            if (credentials.untimely(Instant.now()) == null) trust.verify(own);
        } catch (CertificateException e) {
            String issuer =
                    Text.quote(own.certificate().getIssuerX500Principal().getName());
            throw certificateFile.unusable("no CA in %s vouches for the certificate, whose issuer is %s (%s)"
                    .formatted(caFile, issuer, CinnabarException.describe(e).replaceFirst(".*: ", "")));
        }
        return credentials;
    }

    /** Why others would refuse the certificate at that time, or null. */
    public @Nullable String untimely(Instant now) {
        if (now.isAfter(expiry)) return "the certificate expired at " + expiry + "; renew it";
        return now.isBefore(start) ? "the certificate is not valid until " + start + "; check the clock" : null;
    }

    private static Instant expiry(List<X509Certificate> certificates) {
        return Collections.min(certificates.stream()
                .map(each -> each.getNotAfter().toInstant())
                .toList());
    }
}
