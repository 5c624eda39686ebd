package dev.cinnabar.replication.wire;

import dev.cinnabar.replication.net.Allowance;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.embedded.EmbeddedChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The peer of one {@link Session}, whose clock stands still. It reads only when it is told to. */
public final class FarEnd implements Session.Handler {
    private final EmbeddedChannel decoding = new EmbeddedChannel(new FrameDecoder(Integer.MAX_VALUE));
    private final EmbeddedChannel channel = new EmbeddedChannel() {
        @Override
        protected void doWrite(ChannelOutboundBuffer socket) {
            for (; writesToTake > 0 && socket.current() != null; writesToTake--) {
                decoding.writeInbound(((ByteBuf) socket.current()).retainedDuplicate());
                socket.remove();
            }
        }
    };
    public final Session session;

    public Function<Message, CompletableFuture<? extends Message>> service = request -> new CompletableFuture<>();
    public @Nullable String closedBecause;
    private int writesToTake;

    public FarEnd(Allowance allowance) {
        channel.freezeTime();
        session = new Session(channel, Duration.ofHours(1), allowance, opened -> this);
        session.allowMessagesOf(8 << 20);
    }

    public void ask(Message request) {
        send(Frames.encode(Frames.REQUEST, 1, request));
    }

    public void send(ByteBuf bytes) {
        if (channel.isOpen()) channel.writeInbound(bytes);
        else bytes.release();
    }

    /** All that waits for it. */
    public List<Message> read() {
        return read(Integer.MAX_VALUE);
    }

    public List<Message> read(int writes) {
        writesToTake = writes;
        channel.flush();
        writesToTake = 0;
        channel.runPendingTasks();
        var messages = new ArrayList<Message>();
        for (FrameDecoder.Received next; (next = decoding.readInbound()) != null; ) messages.add(next.message());
        return messages;
    }

    public void pass(double seconds) {
        channel.runPendingTasks();
        for (int i = 0; i < seconds * 10; i++) {
            channel.advanceTimeBy(100, TimeUnit.MILLISECONDS);
            channel.runPendingTasks();
        }
    }

    public void hangUp() {
        channel.close();
    }

    @Override
    public CompletableFuture<? extends Message> request(Message request) {
        return service.apply(request);
    }

    @Override
    public void notice(Message notice) {}

    @Override
    public void closed(String reason) {
        closedBecause = reason;
    }
}
