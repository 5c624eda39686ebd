package dev.cinnabar.replication.net;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;

/** Notices that a plain connection has reached a TLS port. It looks at the first byte, and then leaves the pipeline. */
final class PlainCall extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        var bytes = (ByteBuf) message;
        if (bytes.isReadable() && bytes.getByte(bytes.readerIndex()) == Tls.ALERT) {
            bytes.release();
            context.fireExceptionCaught(new CinnabarException(
                    ErrorCode.UNAVAILABLE,
                    "it speaks TLS and this node does not; give this one --tls-cert, --tls-key and --tls-ca"));
            context.close();
            return;
        }
        context.fireChannelRead(bytes);
        if (!context.isRemoved()) context.pipeline().remove(this);
    }
}
