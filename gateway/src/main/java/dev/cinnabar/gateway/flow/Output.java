package dev.cinnabar.gateway.flow;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.ssl.SslHandler;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * The sending half of a connection. What the socket does not take at once is paid for from {@link Budget#REPLIES} until
 * it has. Confined to the channel's event loop.
 */
final class Output {
    private final Connection connection;
    private final ChannelHandlerContext context;
    private final Channel channel;
    private final StallWatch stall;
    private int unsentReplies;
    private boolean ended;

    Output(Connection connection, ChannelHandlerContext context, StallWatch stall) {
        this.connection = connection;
        this.context = context;
        this.channel = context.channel();
        this.stall = stall;
    }

    /** Whether the socket has taken all that it was given. */
    boolean isDrained() {
        return unsentReplies == 0;
    }

    void send(byte[] bytes, int length) {
        send(context.alloc().directBuffer(length).writeBytes(bytes, 0, length));
    }

    void send(RenderedReply rendered) {
        long bytes = rendered.writeTo(context);
        context.flush();
        stall.progressed();
        if (StallWatch.unsentBytes(channel) > 0) holdUntilSent(rendered.claim(), bytes);
        else rendered.claim().release();
    }

    /** {@code onEnd} runs when the sequel gives the connection back. */
    Outlet lend(Runnable onEnd) {
        return new Loan(onEnd);
    }

    /** Closing a socket with unread input resets it, and the last reply may be lost; so the client closes first. */
    void end() {
        if (ended) return;
        ended = true;
        SslHandler tls = channel.pipeline().get(SslHandler.class);
        if (!(channel instanceof DuplexChannel duplex)) connection.close();
        else if (tls == null) duplex.shutdownOutput();
        else tls.closeOutbound().addListener(notified -> duplex.shutdownOutput());
    }

    private void send(ByteBuf bytes) {
        int length = bytes.readableBytes();
        context.writeAndFlush(bytes, context.voidPromise());
        stall.progressed();
        if (StallWatch.unsentBytes(channel) > 0) holdUntilSent(Budget.REPLIES.claim(), length);
    }

    private void holdUntilSent(Budget.Claim claim, long bytes) {
        // Only a small reply comes this far without asking the budget. It cannot be taken back now.
        if (claim.bytes() == 0 && bytes <= Budget.SMALL_BYTES_MAX && !Budget.REPLIES.hasRoom(bytes)) {
            connection.closeForWantOfRoom();
            return;
        }
        claim.force(bytes);
        unsentReplies++;
        context.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> {
            claim.release();
            connection.onEventLoop(() -> {
                unsentReplies--;
                stall.progressed();
                connection.replySent();
            });
        });
    }

    private final class Loan implements Outlet {
        private final Runnable onEnd;

        Loan(Runnable onEnd) {
            this.onEnd = onEnd;
        }

        @Override
        public EventLoop loop() {
            return channel.eventLoop();
        }

        @Override
        public boolean send(byte[]... parts) {
            int length = 0;
            for (byte[] part : parts) length += part.length;
            if (length > Budget.SMALL_BYTES_MAX && !Budget.REPLIES.hasRoom(length)) connection.closeForWantOfRoom();
            if (!channel.isActive()) return false;
            ByteBuf bytes = context.alloc().directBuffer(length);
            for (byte[] part : parts) bytes.writeBytes(part);
            return send(bytes);
        }

        @Override
        public boolean sendPaidFor(List<ByteBuffer> parts) {
            if (!channel.isActive()) return false;
            ByteBuf bytes = context.alloc()
                    .directBuffer(parts.stream().mapToInt(ByteBuffer::remaining).sum());
            for (ByteBuffer part : parts) bytes.writeBytes(part.duplicate());
            return send(bytes);
        }

        private boolean send(ByteBuf bytes) {
            Output.this.send(bytes);
            if (!isDrained()) stall.waitingWith(Budget.REPLIES);
            return isDrained() && channel.isActive();
        }

        @Override
        public void end() {
            onEnd.run();
        }

        @Override
        public void abort() {
            connection.close();
        }
    }
}
