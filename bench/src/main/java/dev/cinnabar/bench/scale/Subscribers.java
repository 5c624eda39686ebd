package dev.cinnabar.bench.scale;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.bench.feed.Feeder;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.Wait;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/**
 * Connections that follow a relay as proxies do, but store nothing. Each must get every transaction, in
 * order and byte for byte. They share one event loop, to which their state is confined.
 */
final class Subscribers implements Feeder.Observer, AutoCloseable {
    private record Sent(byte[] record, long atNanos) {}

    private final Network network = new Network("subscribers", 1);
    private final Map<Long, Sent> sent = new ConcurrentHashMap<>();
    private final Histogram latencyNanos = new Histogram(3);
    private final AtomicLong deliveries = new AtomicLong();
    private final int count;
    private volatile @Nullable String problem;

    Subscribers(int count) {
        this.count = count;
    }

    /** Returns once all have subscribed to what follows {@code head}. */
    void connect(Address.Tcp relay, Head head) {
        for (int number = 0; number < count; number++) {
            Channel channel = network.connect(
                            new InetSocketAddress(relay.host(), relay.port()), new ChannelInboundHandlerAdapter())
                    .syncUninterruptibly()
                    .channel();
            var identity = new Identity(1000L + number, Role.PROXY, "proxy-" + number, null, "", 1);
            Session session = CompletableFuture.supplyAsync(() -> open(channel, head), channel.eventLoop())
                    .join();
            session.call(
                            new Message.Hello(Message.VERSION_MIN, Message.VERSION_MAX, identity),
                            Message.Welcome.class,
                            Sandbox.PATIENCE)
                    .join();
            session.call(new LogMessage.Subscribe(head.database(), head.index()), Message.Done.class, Sandbox.PATIENCE)
                    .join();
            // Spread over the second, as the pings of separate servers are.
            channel.eventLoop()
                    .scheduleAtFixedRate(
                            () -> session.send(new Message.Ping()),
                            1000L * number / count,
                            1000,
                            TimeUnit.MILLISECONDS);
        }
    }

    @Override
    public void sending(LogRecord record) {
        sent.put(record.index(), new Sent(record.bytes(), System.nanoTime()));
    }

    /** Waits until every connection has all that was sent, and returns the latencies since the last call. */
    Histogram awaitDeliveries() {
        Wait.until(
                "every connection has every transaction",
                () -> problem != null || deliveries.get() == (long) count * sent.size());
        if (problem != null) throw new IllegalStateException(problem);
        return CompletableFuture.supplyAsync(
                        () -> {
                            Histogram copy = latencyNanos.copy();
                            latencyNanos.reset();
                            return copy;
                        },
                        network.loops())
                .join();
    }

    @Override
    public void close() {
        network.close();
    }

    private Session open(Channel channel, Head head) {
        var session = new Session(channel, Sandbox.PATIENCE, opened -> new Subscriber(opened, head.index()));
        session.allowMessagesOf(LogRecord.BYTES_MAX + LogMessage.BATCH_BYTES);
        return session;
    }

    private final class Subscriber implements Session.Handler {
        private final Session session;
        private long index;
        private long unacknowledgedBytes;

        Subscriber(Session session, long index) {
            this.session = session;
            this.index = index;
        }

        @Override
        public CompletableFuture<? extends Message> request(Message request) {
            return completedFuture(new Message.Failure(ErrorCode.BAD_REQUEST, "it holds no values"));
        }

        @Override
        public void notice(Message notice) {
            if (notice instanceof Message.Failure failure)
                problem = "the relay ended a subscription: " + failure.reason();
            if (!(notice instanceof LogMessage.Batch batch)) return;
            long now = System.nanoTime();
            for (byte[] record : batch.records()) {
                Sent expected = sent.get(++index);
                if (expected != null && Arrays.equals(record, expected.record()))
                    latencyNanos.recordValue(now - expected.atNanos());
                else problem = "the relay sent something else in place of index " + index;
                unacknowledgedBytes += record.length;
            }
            deliveries.addAndGet(batch.records().size());
            if (unacknowledgedBytes < LogMessage.WINDOW_BYTES / 8) return;
            session.send(new LogMessage.Ack(unacknowledgedBytes));
            unacknowledgedBytes = 0;
        }

        @Override
        public void closed(String reason) {
            problem = "a connection to the relay ended: " + reason;
        }
    }
}
