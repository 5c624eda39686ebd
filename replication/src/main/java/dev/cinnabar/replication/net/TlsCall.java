package dev.cinnabar.replication.net;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.Future;
import java.net.InetSocketAddress;

/** The calling end of TLS between nodes. Whatever goes wrong reaches the caller as a {@link CinnabarException}. */
final class TlsCall extends ChannelInboundHandlerAdapter {
    private TlsCall() {}

    static void install(Channel channel, Tls tls, InetSocketAddress remote) {
        channel.pipeline().addLast(tls.calling(remote), new TlsCall());
    }

    /** Succeeds once the other end has proved to be the node that was called. */
    static ChannelFuture afterHandshake(ChannelFuture connecting) {
        Channel channel = connecting.channel();
        ChannelPromise secured = channel.newPromise();
        connecting.addListener(connected -> {
            SslHandler tls = channel.pipeline().get(SslHandler.class);
            if (!connected.isSuccess()) secured.setFailure(connected.cause());
            else if (tls == null) secured.setFailure(unavailable("it closed the connection"));
            else tls.handshakeFuture().addListener(handshake -> conclude(handshake, tls, secured));
        });
        return secured;
    }

    private static void conclude(Future<?> handshake, SslHandler tls, ChannelPromise secured) {
        String objection =
                handshake.isSuccess() ? NodeCertificate.objection(tls) : TlsTrouble.betweenNodes(handshake.cause());
        if (objection == null) {
            secured.setSuccess();
            return;
        }
        secured.setFailure(unavailable(objection));
        secured.channel().close();
    }

    /** In TLS 1.3 a caller learns that its own certificate is refused only after its handshake has succeeded. */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
        SslHandler tls = context.pipeline().get(SslHandler.class);
        boolean reportedByFuture = tls != null && tls.handshakeFuture().cause() != null;
        if (reportedByFuture) return;
        context.fireExceptionCaught(
                TlsTrouble.isOfTls(failure) ? unavailable(TlsTrouble.betweenNodes(failure)) : failure);
    }

    private static CinnabarException unavailable(String why) {
        return new CinnabarException(ErrorCode.UNAVAILABLE, why);
    }
}
