package dev.cinnabar.systemtest.fuzz;

import static dev.cinnabar.systemtest.fuzz.Oracle.require;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxy;
import ch.qos.logback.core.read.ListAppender;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import java.util.List;
import java.util.function.Consumer;
import org.slf4j.LoggerFactory;

/** One connection to a gateway, on the calling thread and with its clock stopped. */
final class Conversation {
    private static final Logger GATEWAY = (Logger) LoggerFactory.getLogger("dev.cinnabar.gateway");

    private Conversation() {}

    /** Sends the pieces and ends the input. A gateway logs an error for any exception that it did not expect. */
    static String replyTo(List<byte[]> pieces, Consumer<Channel> gateway) {
        var errors = new ListAppender<ILoggingEvent>();
        errors.start();
        GATEWAY.addAppender(errors);
        GATEWAY.setAdditive(false);
        GATEWAY.setLevel(Level.ERROR);
        try {
            String reply = converse(pieces, gateway);
            if (errors.list.isEmpty()) return reply;
            ILoggingEvent first = errors.list.get(0);
            throw new AssertionError(
                    first.getFormattedMessage(),
                    first.getThrowableProxy() instanceof ThrowableProxy cause ? cause.getThrowable() : null);
        } finally {
            GATEWAY.detachAppender(errors);
            GATEWAY.setAdditive(true);
            GATEWAY.setLevel(null);
        }
    }

    private static String converse(List<byte[]> pieces, Consumer<Channel> gateway) {
        var channel = new EmbeddedChannel(new EndOfInput());
        channel.freezeTime();
        gateway.accept(channel);
        try {
            for (byte[] piece : pieces) {
                if (channel.isOpen()) channel.writeInbound(Unpooled.wrappedBuffer(piece));
            }
            if (channel.isOpen()) channel.writeInbound(ChannelInputShutdownEvent.INSTANCE);
            require(!channel.isOpen(), "the connection hangs after its input has ended");
            var reply = new StringBuilder();
            for (Object part : channel.outboundMessages()) reply.append(((ByteBuf) part).toString(ISO_8859_1));
            return reply.toString();
        } finally {
            channel.finishAndReleaseAll();
        }
    }

    /** Raises the event from within a read, where an embedded channel holds its tasks back as an event loop does. */
    private static final class EndOfInput extends ChannelInboundHandlerAdapter {
        @Override
        public void channelRead(ChannelHandlerContext context, Object message) {
            if (message instanceof ByteBuf) context.fireChannelRead(message);
            else context.fireUserEventTriggered(message);
        }
    }
}
