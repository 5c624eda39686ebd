package dev.cinnabar.bench.feed;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.replication.wire.CountMessage;
import dev.cinnabar.replication.wire.Frames;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.replication.wire.ValueMessage;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Wait;
import io.netty.buffer.ByteBuf;
import io.netty.channel.EventLoop;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Plays a replica to one proxy or relay, over the real peer protocol. It gives a copy of the directory,
 * answers misses, and sends recorded transactions at a fixed rate, each for the price of one socket write.
 *
 * <p>All its state is confined to its one event loop.
 */
public final class Feeder implements AutoCloseable {
    /** Told of each transaction just before it is sent. */
    public interface Observer {
        void sending(LogRecord record);
    }

    private record Recorded(ComputedDatabase.Commit commit, ByteBuf frames) {}

    private static final Identity SELF = new Identity(1, Role.REPLICA, "feeder", null, "", 1);
    private static final long HEARTBEAT_MILLIS = 450;
    /** Its follower is frozen while a peer is measured. */
    private static final Duration SILENCE_MAX = Duration.ofHours(1);

    private final Network network = new Network("feeder", 1);
    private final EventLoop loop = network.loops().next();
    private final Listener listener = network.bind(new Address.Tcp("127.0.0.1", 0));
    private final ComputedDatabase database;
    private final Queue<Recorded> unsent = new ArrayDeque<>();
    private final List<byte[]> sent = new ArrayList<>();
    private volatile Head head;
    private @Nullable Session follower;
    private boolean subscribed;
    private boolean playing;

    /** Holds the first {@code keys} of {@link Data}. */
    public Feeder(int keys) {
        database = new ComputedDatabase(keys);
        head = database.imported();
        listener.serve(channel -> {
            var unused = new Session(channel, SILENCE_MAX, Peer::new);
        });
        loop.scheduleWithFixedDelay(this::heartbeat, 0, HEARTBEAT_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** For {@code --upstream}. */
    public Address address() {
        return listener.address();
    }

    /** After the last transaction that was sent. */
    public Head head() {
        return head;
    }

    /** Encodes transactions of one put each, until this many are ready to be played. */
    public void record(int transactions) {
        onLoop(() -> {
            while (unsent.size() < transactions) {
                ComputedDatabase.Commit commit = database.overwrite();
                var batch = new LogMessage.Batch(
                        commit.head().index(), List.of(commit.record().bytes()));
                unsent.add(new Recorded(commit, Frames.notice(batch)));
            }
        });
    }

    /** Starts sending. The future completes once the recording has run out or {@link #pause} is called. */
    public CompletableFuture<Void> play(int perSecond, Observer observer) {
        var ended = new CompletableFuture<Void>();
        onLoop(() -> playing = true);
        // At a fixed rate, a tick that comes late is made up for.
        var ticks = loop.scheduleAtFixedRate(
                () -> {
                    if (playing && !unsent.isEmpty()) send(unsent.remove(), observer);
                    else ended.complete(null);
                },
                0,
                TimeUnit.SECONDS.toNanos(1) / perSecond,
                TimeUnit.NANOSECONDS);
        return ended.whenComplete((done, failure) -> ticks.cancel(false));
    }

    public void pause() {
        onLoop(() -> playing = false);
    }

    /** Waits until the node follows this feeder and has exactly its state. */
    public void awaitInStep(NodeProcess node) {
        Wait.until(node + " has the feeder's index and state digest", () -> {
            JsonNode status = node.status();
            return CompletableFuture.supplyAsync(() -> subscribed, loop).join()
                    && status.path("upstream").isTextual()
                    && status.path("index").asLong() == head.index()
                    && status.path("state_digest")
                            .asText()
                            .equals(head.stateDigest().toString());
        });
    }

    @Override
    public void close() {
        listener.close();
        onLoop(() -> {
            while (!unsent.isEmpty()) unsent.remove().frames().release();
        });
        network.close();
    }

    private void send(Recorded next, Observer observer) {
        observer.sending(next.commit().record());
        head = next.commit().head();
        sent.add(next.commit().record().bytes());
        if (follower != null && subscribed) follower.send(next.frames());
        next.frames().release();
    }

    private void heartbeat() {
        if (follower == null) return;
        var freshness = new Freshness(head.index(), System.currentTimeMillis(), List.of());
        follower.send(new Message.Heartbeat(freshness, database.imported().index() + 1, head));
    }

    private void onLoop(Runnable task) {
        CompletableFuture.runAsync(task, loop).join();
    }

    private final class Peer implements Session.Handler {
        private final Session session;

        Peer(Session session) {
            this.session = session;
        }

        @Override
        public CompletableFuture<? extends Message> request(Message request) {
            return completedFuture(answer(request));
        }

        @Override
        public void notice(Message notice) {
            if (notice instanceof LogMessage.Unsubscribe && follower == session) subscribed = false;
        }

        @Override
        public void closed(String reason) {
            if (follower != session) return;
            follower = null;
            subscribed = false;
        }

        private Message answer(Message request) {
            if (request instanceof Message.Hello) {
                session.allowMessagesOf(2 * ValueMessage.BYTES_MAX);
                follower = session;
                subscribed = false;
                session.later(Feeder.this::heartbeat);
                return new Message.Welcome(Message.VERSION_MIN, SELF);
            }
            if (request instanceof CountMessage.Knock) return new CountMessage.Ready(1);
            if (request instanceof CountMessage.Offer) return new Message.Done();
            if (request instanceof LogMessage.Scan scan) return database.page(scan.after());
            if (request instanceof ValueMessage.Fetch fetch) {
                return new ValueMessage.Values(
                        fetch.refs().stream().map(database::answer).toList());
            }
            if (request instanceof LogMessage.Subscribe subscribe) {
                session.later(() -> resume(subscribe.after()));
                return new Message.Done();
            }
            return new Message.Failure(ErrorCode.BAD_REQUEST, "a feeder does not answer that request");
        }

        private void resume(long after) {
            for (long index = after + 1; index <= head.index(); index++) {
                byte[] missed = sent.get((int) (index - database.imported().index() - 1));
                session.send(new LogMessage.Batch(index, List.of(missed)));
            }
            subscribed = follower == session;
        }
    }
}
