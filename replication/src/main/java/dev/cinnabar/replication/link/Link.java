package dev.cinnabar.replication.link;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.replication.wire.SiteMessage;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps one connection open to one address. */
final class Link {
    /** Six heartbeats. */
    private static final Duration SILENCE_MAX = Duration.ofSeconds(3);

    private static final long BACKOFF_MILLIS_MIN = 50;
    private static final long BACKOFF_MILLIS_MAX = 2000;
    private static final Logger LOG = LoggerFactory.getLogger(Link.class);

    private final Address.Tcp address;
    private final Links links;
    private volatile @Nullable Upstream upstream;
    private volatile @Nullable Session session;
    private volatile @Nullable Identity identity;
    private volatile @Nullable DatabaseId database;
    private volatile @Nullable String failure;
    private volatile int version;
    private volatile boolean closed;
    private volatile long backoffMillis = BACKOFF_MILLIS_MIN;

    Link(Address.Tcp address, Links links) {
        this.address = address;
        this.links = links;
    }

    /** Null unless connected. */
    @Nullable
    Upstream upstream() {
        return upstream;
    }

    /** Whoever last answered here. */
    @Nullable
    Identity identity() {
        return identity;
    }

    /** The database of whoever last answered here. */
    @Nullable
    DatabaseId database() {
        return database;
    }

    /** Why it is not connected; null while it is, and until the first attempt has ended. */
    @Nullable
    String failure() {
        return failure;
    }

    void start() {
        links.inBackground(0, this::connect);
    }

    void ping() {
        Upstream connected = upstream;
        if (connected != null) connected.session().send(new Message.Ping());
    }

    void close() {
        closed = true;
        Session open = session;
        if (open != null) open.close("it is no longer needed");
    }

    private void connect() {
        if (closed) return;
        InetSocketAddress resolved;
        try {
            resolved = links.book().resolve(address);
        } catch (UnknownHostException e) {
            failed("its name does not resolve");
            return;
        }
        ChannelFuture connecting = links.network().connect(resolved, new ChannelInboundHandlerAdapter());
        connecting.addListener(done -> {
            if (done.isSuccess()) greet(connecting.channel(), resolved.getAddress());
            else failed(Network.whyNotConnected(done.cause()));
        });
    }

    private void greet(Channel channel, InetAddress resolved) {
        var opened = new Session(channel, SILENCE_MAX, Connection::new);
        session = opened;
        if (closed) close();
        opened.allowMessagesOf(LogRecord.BYTES_MAX + LogMessage.BATCH_BYTES);
        var hello = new Message.Hello(Message.VERSION_MIN, links.versionMax(), links.self());
        opened.call(hello, Message.Welcome.class, SILENCE_MAX).whenComplete((welcome, refusal) -> {
            if (refusal != null) {
                opened.close(CinnabarException.describe(refusal));
                return;
            }
            identity = welcome.identity();
            version = welcome.version();
            if (isSelf()) opened.close("it is this node itself, or runs on a copy of its data directory");
            else links.inBackground(0, () -> links.book().worked(address, resolved));
        });
    }

    boolean isSelf() {
        Identity other = identity;
        return other != null && other.nodeId() == links.self().nodeId();
    }

    private void failed(String why) {
        boolean wasConnected = upstream != null;
        boolean news = !why.equals(failure);
        upstream = null;
        failure = why;
        if (closed) return;
        if (news && !isSelf())
            LOG.warn("{} {}: {}; trying again", wasConnected ? "lost the upstream" : "cannot reach", address, why);
        links.changed();
        if (isSelf()) return;
        // Jitter keeps a data centre's proxies from all returning to a restarted relay at once.
        long pause = backoffMillis;
        backoffMillis = Math.min(BACKOFF_MILLIS_MAX, pause * 2);
        links.inBackground(links.machine().random().nextLong(pause / 2, pause), this::connect);
    }

    private void connected(Upstream now) {
        if (upstream == null) {
            LOG.info("connected to the {} with protocol {}", now, version);
            backoffMillis = BACKOFF_MILLIS_MIN;
        }
        upstream = now;
        failure = null;
    }

    private final class Connection implements Session.Handler {
        private final Session open;
        private Message.@Nullable Heartbeat heartbeat;
        private SiteMessage.@Nullable RelayState relay;

        Connection(Session open) {
            this.open = open;
        }

        @Override
        public CompletableFuture<? extends Message> request(Message request) {
            return links.answer(request);
        }

        @Override
        public void notice(Message notice) {
            if (notice instanceof Message.Heartbeat beat) {
                heartbeat = beat;
            } else if (notice instanceof SiteMessage.RelayState state) {
                relay = state;
            } else {
                links.notice(open, notice);
                return;
            }
            Identity other = identity;
            if (heartbeat == null || other == null) return;
            var now = new Upstream(address, open, other, heartbeat, relay);
            Head head = heartbeat.head();
            database = head == null ? null : head.database();
            String foreign = head == null ? null : links.objectionTo(head.database());
            if (foreign != null) {
                open.close("it " + foreign);
                return;
            }
            connected(now);
            links.changed();
        }

        @Override
        public void closed(String reason) {
            failed(reason);
        }
    }
}
