package dev.cinnabar.replication.net;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.netty.util.ReferenceCountUtil;
import java.net.InetSocketAddress;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Receives the connections of one TCP port, and turns away with a reason those that disagree with it about TLS.
 *
 * <p>The first byte tells. Nothing is tied to an event loop until then, so a protocol may move a new channel
 * to another loop; and on a plain port nothing stays in the pipeline afterwards.
 */
final class Reception {
    enum Callers {
        /** Each must show a {@link NodeCertificate}. */
        NODES,
        CLIENTS
    }

    /** A fatal protocol_version alert, which a {@link PlainCall} understands. */
    private static final byte[] NOT_TLS_ALERT = {Tls.ALERT, 3, 3, 0, 2, 2, 70};

    private static final long COMPLAINT_PERIOD_NANOS = TimeUnit.SECONDS.toNanos(30);
    private static final int COMPLAINTS_PER_PERIOD_MAX = 16;
    private static final Logger LOG = LoggerFactory.getLogger(Reception.class);

    private final @Nullable Tls tls;
    private final Callers callers;
    private final Handshakes handshakes = new Handshakes(Runtime.getRuntime().maxMemory() / 16);
    private final Set<String> complaints = new HashSet<>();
    private long periodStartNanos = System.nanoTime();

    Reception(@Nullable Tls tls, Callers callers) {
        this.tls = tls;
        this.callers = callers;
    }

    Seats.Kind kind() {
        if (callers == Callers.NODES) return Seats.Kind.NODE;
        return tls == null ? Seats.Kind.CLIENT : Seats.Kind.TLS_CLIENT;
    }

    void receive(Channel channel) {
        channel.pipeline().addLast(new FirstByte(tls == null ? null : closeLater(channel)));
    }

    private static Future<?> closeLater(Channel channel) {
        Runnable close = channel::close;
        Future<?> deadline = channel.eventLoop().schedule(close, Tls.HANDSHAKE_MILLIS, TimeUnit.MILLISECONDS);
        channel.closeFuture().addListener(closed -> deadline.cancel(false));
        return deadline;
    }

    /** An HTTP client shows the message, and a TLS client that it did not get TLS. */
    private static byte[] badRequest(String message) {
        String json = "{\"error\":\"bad_request\",\"message\":\"" + message + "\"}\n";
        return ("HTTP/1.1 400 Bad Request\r\nContent-Type: application/json\r\nContent-Length: " + json.length()
                        + "\r\nConnection: close\r\n\r\n" + json)
                .getBytes(US_ASCII);
    }

    /** Callers retry, and strangers can be many, so each reason is logged once in a while. */
    private synchronized void complain(Channel channel, String why) {
        if (System.nanoTime() - periodStartNanos > COMPLAINT_PERIOD_NANOS) {
            periodStartNanos = System.nanoTime();
            complaints.clear();
        }
        if (complaints.size() >= COMPLAINTS_PER_PERIOD_MAX || !complaints.add(why)) return;
        if (channel.remoteAddress() instanceof InetSocketAddress from
                && channel.localAddress() instanceof InetSocketAddress to) {
            LOG.warn("refused a connection from {} to port {}: {}", from.getHostString(), to.getPort(), why);
        }
    }

    private void hangUp(Channel channel, String why) {
        complain(channel, why);
        channel.close();
    }

    private final class FirstByte extends ChannelInboundHandlerAdapter {
        private final @Nullable Future<?> deadline;
        private boolean refused;

        FirstByte(@Nullable Future<?> deadline) {
            this.deadline = deadline;
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object message) {
            var bytes = (ByteBuf) message;
            if (refused || !bytes.isReadable()) {
                bytes.release();
                return;
            }
            boolean speaksTls = bytes.getByte(bytes.readerIndex()) == Tls.HANDSHAKE;
            if (speaksTls != (tls != null)) {
                bytes.release();
                refuse(context);
                return;
            }
            if (deadline != null) deadline.cancel(false);
            if (tls != null) {
                SslHandler handler = tls.accepting(callers == Callers.NODES);
                var guard = new TlsGuard(handler, handshakes, why -> hangUp(context.channel(), why));
                context.pipeline()
                        .addAfter(context.name(), null, new Admission(handler, guard))
                        .addAfter(context.name(), null, handler)
                        .addAfter(context.name(), null, guard);
            }
            context.pipeline().remove(this);
            context.fireChannelRead(bytes);
        }

        /** The caller closes first: closing a socket with unread input would reset it, and lose the answer. */
        private void refuse(ChannelHandlerContext context) {
            refused = true;
            var channel = (DuplexChannel) context.channel();
            complain(channel, tls == null ? "it speaks TLS and this port does not" : "it does not speak TLS");
            byte[] answer;
            if (tls == null) answer = badRequest("this port has no TLS; use http://");
            else if (callers == Callers.CLIENTS) answer = badRequest("this port speaks TLS; use https://");
            else answer = NOT_TLS_ALERT;
            context.writeAndFlush(Unpooled.wrappedBuffer(answer)).addListener(sent -> channel.shutdownOutput());
            if (deadline == null) closeLater(channel);
        }
    }

    /** Stands between TLS and the protocol, which hears nothing from a caller that is not admitted. */
    private final class Admission extends ChannelInboundHandlerAdapter {
        private final SslHandler handler;
        private final TlsGuard guard;
        private boolean admitted = callers == Callers.CLIENTS;

        Admission(SslHandler handler, TlsGuard guard) {
            this.handler = handler;
            this.guard = guard;
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object bytes) {
            guard.sawData();
            if (admit(context)) context.fireChannelRead(bytes);
            else ReferenceCountUtil.release(bytes);
        }

        @Override
        public void userEventTriggered(ChannelHandlerContext context, Object event) {
            if (!(event instanceof SslHandshakeCompletionEvent handshake)) {
                context.fireUserEventTriggered(event);
            } else if (handshake.isSuccess()) {
                admit(context);
            } else if (context.channel().isActive()) {
                complain(context.channel(), TlsTrouble.betweenNodes(handshake.cause()));
            }
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
            if (TlsTrouble.isOfTls(failure)) context.close();
            else context.fireExceptionCaught(failure);
        }

        private boolean admit(ChannelHandlerContext context) {
            if (admitted) return true;
            String objection = NodeCertificate.objection(handler);
            admitted = objection == null;
            if (objection != null) {
                complain(context.channel(), objection);
                context.close();
            }
            return admitted;
        }
    }
}
