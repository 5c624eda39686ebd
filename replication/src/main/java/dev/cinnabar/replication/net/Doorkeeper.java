package dev.cinnabar.replication.net;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.cinnabar.core.Address;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Lets in the connections of one listener for which there are {@link Seats}. It runs on the thread that accepts, and
 * closes any other before the next is accepted, so not even a burst can use up the descriptors.
 */
final class Doorkeeper extends ChannelInboundHandlerAdapter {
    private static final long WARNING_PERIOD_NANOS = TimeUnit.SECONDS.toNanos(30);
    private static final Logger LOG = LoggerFactory.getLogger(Doorkeeper.class);

    private final Address address;
    private final Seats.Kind kind;
    private final AtomicInteger open = new AtomicInteger();

    private volatile UnaryOperator<String> refusal = why -> "";
    private long warnedNanos = System.nanoTime() - WARNING_PERIOD_NANOS;

    Doorkeeper(Address address, Seats.Kind kind) {
        this.address = address;
        this.kind = kind;
    }

    void refuseWith(UnaryOperator<String> refusal) {
        if (kind == Seats.Kind.CLIENT) this.refusal = refusal;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object accepted) {
        var channel = (Channel) accepted;
        String remedy = Seats.OF_PROCESS.take(kind, open.get());
        if (remedy != null) {
            refuse(context, channel, "too many connections; close those that are idle, or " + remedy);
            return;
        }
        open.incrementAndGet();
        channel.closeFuture().addListener(ended -> {
            open.decrementAndGet();
            Seats.OF_PROCESS.give(kind);
        });
        context.fireChannelRead(channel);
    }

    private void refuse(ChannelHandlerContext context, Channel channel, String why) {
        if (System.nanoTime() - warnedNanos >= WARNING_PERIOD_NANOS) {
            warnedNanos = System.nanoTime();
            LOG.warn("refusing connections to {}, which has {}: {}", address, open.get(), why);
        }
        channel.config().setAutoRead(false);
        context.channel().eventLoop().register(channel).addListener(registered -> {
            channel.writeAndFlush(Unpooled.copiedBuffer(refusal.apply(why), US_ASCII));
            channel.close();
        });
    }
}
