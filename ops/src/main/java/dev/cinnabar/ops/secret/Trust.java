package dev.cinnabar.ops.secret;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/** The certificate authorities that one end of a connection believes. */
public final class Trust {
    private final X509TrustManager manager;

    private Trust(@Nullable List<X509Certificate> authorities) {
        try {
            KeyStore store = null;
            if (authorities != null) {
                store = KeyStore.getInstance("PKCS12");
                store.load(null, null);
                for (int i = 0; i < authorities.size(); i++) store.setCertificateEntry("ca-" + i, authorities.get(i));
            }
            var factory = TrustManagerFactory.getInstance("PKIX");
            factory.init(store);
            manager = (X509TrustManager) factory.getTrustManagers()[0];
        } catch (GeneralSecurityException | IOException e) {
            throw new IllegalStateException("this JVM cannot verify certificates", e);
        }
    }

    /** Those of a PEM bundle, and no others. */
    public static Trust in(SecretFile bundle) {
        return new Trust(Pem.certificates(bundle));
    }

    public static Trust ofSystem() {
        return new Trust(null);
    }

    /** {@code own} is null for a client without a certificate. */
    public SSLContext context(@Nullable CertifiedKey own) {
        try {
            var context = SSLContext.getInstance("TLS");
            context.init(own == null ? new KeyManager[0] : new KeyManager[] {own}, new TrustManager[] {manager}, null);
            return context;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("this JVM has no TLS", e);
        }
    }

    List<X509Certificate> authorities() {
        return List.of(manager.getAcceptedIssuers());
    }

    /** Checks it as a node with this trust would check a caller. */
    void verify(CertifiedKey caller) throws CertificateException {
        manager.checkClientTrusted(caller.chain(), caller.key().getAlgorithm());
    }
}
