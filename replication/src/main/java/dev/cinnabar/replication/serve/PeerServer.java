package dev.cinnabar.replication.serve;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import dev.cinnabar.replication.counts.Counting;
import dev.cinnabar.replication.net.Allowance;
import dev.cinnabar.replication.wire.CountMessage;
import dev.cinnabar.replication.wire.Frames;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.replication.wire.ValueMessage;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.state.Ledger;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node's {@code --peer} port. */
public final class PeerServer implements AutoCloseable {
    private static final Duration SILENCE_MAX = Duration.ofSeconds(10);
    private static final Duration HEARTBEAT_CHECK = Duration.ofMillis(250);
    private static final long HEARTBEAT_NANOS = TimeUnit.MILLISECONDS.toNanos(450);
    private static final Logger LOG = LoggerFactory.getLogger(PeerServer.class);

    private final Identity self;
    private final int versionMax;
    private final Store store;
    private final Origin origin;
    /** Apart from the pool for reads, so that no number of copiers keeps a client waiting. */
    private final ExecutorService copies;

    private final PeerService service;
    private final Counting counting;
    private final LogFeed feed;
    private final Allowance allowance = Allowance.ofHeap();
    private final BulkReads localReads = new BulkReads();
    private final BulkReads passedOnReads = new BulkReads();
    private final List<Downstream> peers = new CopyOnWriteArrayList<>();
    private final ScheduledExecutorService timer;
    private @Nullable Freshness announced;
    private long announcedNanos;
    private volatile boolean closed;

    public PeerServer(
            Identity self,
            int versionMax,
            Store store,
            Origin origin,
            Executor disk,
            PeerService service,
            Counting counting,
            MeterRegistry meters) {
        this.versionMax = versionMax;
        this.self = self;
        this.store = store;
        this.origin = origin;

        this.service = service;
        this.counting = counting;
        copies = store.machine()
                .pool("copy", Math.max(1, Runtime.getRuntime().availableProcessors() / 2), BulkReads.UNDER_WAY_MAX);
        timer = store.machine().timer("heartbeat");
        counting.reportAsNotCounting(() -> peers.stream()
                .filter(peer -> peer.version() < CountMessage.SINCE && versionMax >= CountMessage.SINCE)
                .map(Downstream::identity)
                .toList());
        feed = new LogFeed(store, origin, disk);
        // Whatever a peer has asked or will ask on its connection is about the old one.
        store.onOtherDatabase(() -> peers.forEach(peer -> peer.session().close("this node has changed its database")));
        Gauge.builder("cinnabar.downstreams", peers::size)
                .description("Nodes connected to the peer port")
                .register(meters);
        Gauge.builder("cinnabar.peer.buffered", allowance, Allowance::heldBytes)
                .description("Bytes of messages that the peer port is receiving or serving, and of those not yet sent")
                .baseUnit("bytes")
                .register(meters);
        Threads.every(timer, HEARTBEAT_CHECK, "send heartbeats", this::announce);
    }

    /** For {@code Port.serve}. */
    public void serve(Channel channel) {
        var unused = new Session(channel, SILENCE_MAX, allowance, Connection::new);
    }

    public List<Downstream> peers() {
        return List.copyOf(peers);
    }

    /** Sends a heartbeat if there is news, or if one is due. Calling it on news keeps delay from adding up along a chain. */
    public synchronized void announce() {
        Message.Heartbeat heartbeat = heartbeat();
        long now = store.machine().nanoTime();
        if (heartbeat.freshness().equals(announced) && now - announcedNanos < HEARTBEAT_NANOS) return;
        announced = heartbeat.freshness();
        announcedNanos = now;
        ByteBuf encoded = Frames.notice(heartbeat);
        for (Downstream peer : peers) peer.session().send(encoded);
        encoded.release();
    }

    @Override
    public void close() {
        closed = true;
        Threads.stop(timer);
        peers.forEach(peer -> peer.session().close("this node is stopping"));
        Threads.stop(copies);
        feed.close();
    }

    private Message.Heartbeat heartbeat() {
        // In this order, so that the head covers all that the freshness claims.
        Freshness freshness = origin.freshness();
        Ledger ledger = store.ledger();
        if (ledger == null || store.isWithheld()) return new Message.Heartbeat(freshness, 1, null);
        return new Message.Heartbeat(freshness, Math.min(ledger.logFrom(), origin.olderLogFrom()), ledger.head());
    }

    /** Confined to its event loop. */
    private final class Connection implements Session.Handler {
        private final Session session;
        private final BulkReads.Line bulk;
        private final LogReader reader;
        private @Nullable Downstream peer;
        private @Nullable LogSender log;

        Connection(Session session) {
            this.session = session;
            bulk = localReads.lineOf(session);
            reader = new LogReader(feed, bulk, passedOnReads.lineOf(session));
        }

        @Override
        public CompletableFuture<? extends Message> request(Message request) {
            if (peer == null) return completedFuture(greet(request));
            if (request instanceof ValueMessage.Fetch fetch) return service.fetch(peer, fetch);
            if (request instanceof LogMessage.Subscribe subscribe) return completedFuture(subscribe(subscribe));
            if (request instanceof LogMessage.ReadLog read) return reader.read(BulkReads.Asker.REQUEST, read);
            int version = peer.version();
            if (request instanceof CountMessage counts) {
                if (version >= CountMessage.SINCE) return counting.answer(counts);
                throw new CinnabarException(
                        ErrorCode.BAD_REQUEST,
                        "counts need peer protocol 3 at both ends; upgrade, or raise --protocol");
            }
            if (request instanceof LogMessage.Scan scan)
                return bulk.add(
                        BulkReads.Asker.REQUEST,
                        () -> Threads.supply(copies, () -> CopySource.page(store, scan, version)));
            if (request instanceof LogMessage.ReadIndex read)
                return origin.committedIndex(read.hops()).thenApply(LogMessage.Index::new);
            throw new CinnabarException(ErrorCode.BAD_REQUEST, "that message is not a request");
        }

        @Override
        public void notice(Message notice) {
            if (peer == null) {
                session.close("it did not say hello");
            } else if (notice instanceof LogMessage.Ack ack) {
                if (log != null) log.acknowledged(ack.bytes());
            } else if (notice instanceof LogMessage.Unsubscribe) {
                stopLog();
            } else {
                service.notice(peer, notice);
            }
        }

        @Override
        public void closed(String reason) {
            stopLog();
            bulk.close();
            reader.passedOn().close();
            if (peer == null || !peers.remove(peer)) return;
            service.left(peer);
            LOG.debug(
                    "the {} {} left: {}",
                    peer.identity().role().label(),
                    Text.quote(peer.identity().name()),
                    reason);
        }

        private Message greet(Message request) {
            if (!(request instanceof Message.Hello hello)) return refuse("the first message must be a hello");
            int version = Math.min(hello.versionMax(), versionMax);
            if (version < Math.max(hello.versionMin(), Message.VERSION_MIN)) {
                return refuse("it speaks peer protocol %d to %d, and this node %d to %d; upgrade the older one"
                        .formatted(Message.VERSION_MIN, versionMax, hello.versionMin(), hello.versionMax()));
            }
            var joining = new Downstream(hello.identity(), session, version);
            peer = joining;
            session.allowMessagesOf(2 * ValueMessage.BYTES_MAX);
            session.later(() -> join(joining));
            return new Message.Welcome(version, self);
        }

        private void join(Downstream joining) {
            if (closed) session.close("this node is stopping");
            if (!session.isOpen()) return;
            service.joined(joining);
            peers.add(joining);
            session.send(heartbeat());
        }

        private Message refuse(String why) {
            session.later(() -> session.close(why));
            return new Message.Failure(ErrorCode.BAD_REQUEST, why);
        }

        private Message subscribe(LogMessage.Subscribe request) {
            stopLog();
            LogFeed.requireDatabase(store.head(), request.database());
            log = new LogSender(reader, session, request);
            return new Message.Done();
        }

        private void stopLog() {
            if (log != null) log.stop();
            log = null;
        }
    }
}
