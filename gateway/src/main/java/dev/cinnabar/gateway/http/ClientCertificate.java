package dev.cinnabar.gateway.http;

import io.netty.channel.Channel;
import io.netty.handler.ssl.SslHandler;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.function.BooleanSupplier;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.jspecify.annotations.Nullable;

/** Whether a connection's client showed a certificate, which TLS has verified, and which has not expired since. */
final class ClientCertificate implements BooleanSupplier {
    private final Channel channel;
    private @Nullable Instant expiry;

    ClientCertificate(Channel channel) {
        this.channel = channel;
    }

    /** Ask only once a request has arrived, which is after the handshake. */
    @Override
    public boolean getAsBoolean() {
        if (expiry == null) expiry = findExpiry();
        return Instant.now().isBefore(expiry);
    }

    private Instant findExpiry() {
        SslHandler tls = channel.pipeline().get(SslHandler.class);
        if (tls == null) return Instant.MIN;
        try {
            var shown = (X509Certificate) tls.engine().getSession().getPeerCertificates()[0];
            return shown.getNotAfter().toInstant();
        } catch (SSLPeerUnverifiedException none) {
            return Instant.MIN;
        }
    }
}
