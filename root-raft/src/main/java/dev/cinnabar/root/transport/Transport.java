package dev.cinnabar.root.transport;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Limits;
import dev.cinnabar.replication.net.Allowance;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.store.Threads;
import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import io.netty.channel.WriteBufferWaterMark;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One member's connections to the others. Each member calls over connections of its own.
 *
 * <p>They all live on one thread that serves nothing else. So clients never delay a heartbeat, and Raft
 * can act on a message where it arrives, with no hand-off, although that takes locks and may touch the disk.
 */
public final class Transport implements AutoCloseable {
    /** The largest transaction, forwarded whole, with room for the fields of its ops. */
    static final int BODY_BYTES_MAX = Limits.TRANSACTION_BYTES_MAX + (4 << 20);

    static final long HANDSHAKE_NANOS = TimeUnit.SECONDS.toNanos(5);

    /** The members, and those that have lately left or been asked to join. */
    private static final int LINKS_MAX = 64;
    /** A name that takes long to resolve holds up no other member's. */
    private static final int RESOLVERS = 8;

    private static final WriteBufferWaterMark UNSENT_BYTES =
            new WriteBufferWaterMark(BODY_BYTES_MAX, 2 * BODY_BYTES_MAX);
    private static final long EXPIRY_PERIOD_MILLIS = 250;
    private static final long COMPLAINT_PERIOD_NANOS = TimeUnit.SECONDS.toNanos(10);
    private static final Logger LOG = LoggerFactory.getLogger(Transport.class);

    private final Identity identity;
    private final Network network;
    private final EventLoop loop;
    private final ExecutorService resolver;
    private final Map<Address.Tcp, Link> links = new ConcurrentHashMap<>();
    private final Visitors visitors = new Visitors();
    private final Allowance allowance = Allowance.ofHeap();
    private long complainedNanos = System.nanoTime() - COMPLAINT_PERIOD_NANOS;
    private volatile boolean closed;

    public Transport(Identity identity, Network peers) {
        network = peers.sibling("raft", 1);
        loop = network.loops().next();
        this.identity = identity;
        resolver = Threads.pool("raft-resolver", RESOLVERS, LINKS_MAX);
        loop.scheduleWithFixedDelay(this::expire, 0, EXPIRY_PERIOD_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** Accepts other members' connections, and moves each to the transport's thread. */
    public void serve(Listener listener, Receiver receiver) {
        listener.serve(channel -> {
            channel.config().setAutoRead(false);
            if (closed) {
                channel.close();
                return;
            }
            channel.deregister()
                    .addListener(left -> loop.register(channel).addListener(arrived -> {
                        if (!arrived.isSuccess()) return;
                        visitors.admit(channel, new Inbound(identity, receiver, allowance, this::complain));
                        channel.config().setAutoRead(true);
                    }));
        });
    }

    /**
     * Never blocks. Calls leave in the order that they are made. {@code caller} is answered once, on the
     * transport's thread and never from within this method, which returns false instead once that thread is gone.
     */
    public boolean call(Address.Tcp member, Packet request, Duration timeout, Consumer<Answer> caller) {
        return execute(() -> {
            if (closed || (links.size() >= LINKS_MAX && !links.containsKey(member))) {
                caller.accept(new Answer.NotSent("there is no way to " + member));
                return;
            }
            links.computeIfAbsent(member, first -> new Link(identity, member, network, resolver))
                    .call(request, timeout.toNanos(), caller);
        });
    }

    /** Sends a packet that needs no reply to each member that is connected. */
    public void tellAll(Packet packet) {
        if (!links.isEmpty()) execute(() -> linksToMembers().forEach(link -> link.tell(packet)));
    }

    /** Why members cannot be reached; null if none has lately been tried in vain. */
    public @Nullable String trouble() {
        String all =
                linksToMembers().map(Link::trouble).filter(Objects::nonNull).collect(Collectors.joining(". "));
        return all.isEmpty() ? null : all;
    }

    @Override
    public void close() {
        execute(() -> {
            closed = true;
            links.values().forEach(Link::close);
        });
        network.close();
        resolver.shutdownNow();
    }

    /** Sets up what lies beneath frames, on a connection that this member opens. */
    static FrameCodec prepare(Channel channel) {
        var codec = new FrameCodec();
        channel.config().setWriteBufferWaterMark(UNSENT_BYTES);
        channel.pipeline().addLast(codec);
        return codec;
    }

    private Stream<Link> linksToMembers() {
        return identity.members().get().stream().map(links::get).filter(Objects::nonNull);
    }

    private void expire() {
        long now = System.nanoTime();
        links.forEach((member, link) -> {
            link.expire(now);
            if (!link.isUnused(now) || identity.members().get().contains(member)) return;
            links.remove(member);
            link.close();
        });
    }

    private boolean execute(Runnable task) {
        try {
            loop.execute(task);
            return true;
        } catch (RejectedExecutionException e) {
            return false;
        }
    }

    private void complain(String complaint) {
        long now = System.nanoTime();
        if (now - complainedNanos < COMPLAINT_PERIOD_NANOS) return;
        complainedNanos = now;
        LOG.warn("{}", complaint);
    }
}
