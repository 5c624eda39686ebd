package dev.cinnabar.bench.writes.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Text;
import dev.cinnabar.replication.net.Network;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** One connection, with one call at a time. Futures complete, and listeners run, on its event loop. */
public abstract class Client implements AutoCloseable {
    private final Channel channel;
    private CompletableFuture<String> reply = completedFuture("");
    private final StringBuilder body = new StringBuilder();
    private Consumer<String> listener = body::append;

    Client(Network network, Address.Tcp server) {
        channel = network.connect(
                        new InetSocketAddress(server.host(), server.port()), new ChannelInboundHandlerAdapter())
                .syncUninterruptibly()
                .channel();
        channel.closeFuture().addListener(closed -> fail("the connection closed"));
    }

    /** The reply's body, one character for each byte. Fails unless the server reports success. */
    public CompletableFuture<String> call(Call call) {
        return start(call, body::append, true);
    }

    /** Opens a call whose reply does not end, and hands on its pieces as they come. */
    public CompletableFuture<String> stream(Call call, Consumer<String> onPiece) {
        return start(call, onPiece, false);
    }

    /** Runs a task on the event loop, at once if this is it. */
    public void onLoop(Runnable task) {
        if (channel.eventLoop().inEventLoop()) task.run();
        else channel.eventLoop().execute(task);
    }

    @Override
    public void close() {
        channel.close().syncUninterruptibly();
    }

    /** {@code last} is false if a gRPC stream must be left open. */
    abstract void write(Call call, boolean last);

    final Channel channel() {
        return channel;
    }

    final void install(ChannelHandler... handlers) {
        channel.eventLoop().submit(() -> channel.pipeline().addLast(handlers)).syncUninterruptibly();
    }

    final void received(ByteBuf piece) {
        listener.accept(piece.toString(ISO_8859_1));
    }

    final void succeed() {
        reply.complete(body.toString());
    }

    final void fail(String why) {
        reply.completeExceptionally(
                new IllegalStateException("a request failed: " + why + " " + Text.quote(body.toString())));
    }

    private CompletableFuture<String> start(Call call, Consumer<String> onPiece, boolean last) {
        var started = new CompletableFuture<String>();
        onLoop(() -> {
            reply = started;
            listener = onPiece;
            body.setLength(0);
            if (channel.isActive()) write(call, last);
            else fail("the connection closed");
        });
        return started;
    }
}
