package dev.cinnabar.replication.net;

import io.netty.handler.ssl.SslHandler;
import java.net.InetSocketAddress;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;

/** A node's side of TLS. Each new connection takes the context of the moment, so certificates can change. */
public final class Tls {
    static final long HANDSHAKE_MILLIS = 10_000;
    /** The first byte of a TLS record, by its type. None of a node's own protocols begins with either. */
    static final byte ALERT = 0x15;

    static final byte HANDSHAKE = 0x16;

    private static final String[] PROTOCOLS = {"TLSv1.3", "TLSv1.2"};
    /** Closing must not wait on a peer that has stopped reading. */
    private static final long CLOSE_MILLIS = 100;

    private final Supplier<SSLContext> context;

    /** {@code context} is asked on event loops, and must not block. */
    public Tls(Supplier<SSLContext> context) {
        this.context = context;
    }

    SslHandler accepting(boolean needsCertificate) {
        SSLEngine engine = context.get().createSSLEngine();
        engine.setUseClientMode(false);
        if (needsCertificate) engine.setNeedClientAuth(true);
        else engine.setWantClientAuth(true);
        return handler(engine);
    }

    SslHandler calling(InetSocketAddress remote) {
        SSLEngine engine = context.get().createSSLEngine(remote.getHostString(), remote.getPort());
        engine.setUseClientMode(true);
        SSLParameters parameters = engine.getSSLParameters();
        parameters.setEndpointIdentificationAlgorithm("HTTPS");
        engine.setSSLParameters(parameters);
        return handler(engine);
    }

    private static SslHandler handler(SSLEngine engine) {
        engine.setEnabledProtocols(PROTOCOLS);
        var handler = new SslHandler(engine);
        handler.setHandshakeTimeoutMillis(HANDSHAKE_MILLIS);
        handler.setCloseNotifyFlushTimeoutMillis(CLOSE_MILLIS);
        return handler;
    }
}
