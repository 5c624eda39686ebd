package dev.cinnabar.root.transport;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Address;
import dev.cinnabar.replication.net.Network;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelInitializer;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The calls to one member, and the connection that carries them, which is opened when needed and
 * resolves the member's name anew each time. Confined to the transport's thread, but for {@link #trouble}.
 */
final class Link {
    private static final int CALLS_MAX = 4096;
    private static final long RECONNECT_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
    /** TCP can take minutes to notice that a cut is healed or a machine is gone; a new connection knows at once. */
    private static final long SILENCE_NANOS = TimeUnit.SECONDS.toNanos(10);
    /** Trouble is reported only while calls keep meeting it: followers have no reason to call each other. */
    private static final long TROUBLE_NANOS = TimeUnit.SECONDS.toNanos(10);

    private static final Logger LOG = LoggerFactory.getLogger(Link.class);

    private enum State {
        CLOSED,
        RESOLVING,
        CONNECTING,
        OPEN
    }

    /** {@code unsent} is null once the request has been written. */
    private record Call(@Nullable Packet unsent, long deadlineNanos, Consumer<Answer> caller) {
        void fail(String why) {
            caller.accept(unsent == null ? new Answer.Lost(why) : new Answer.NotSent(why));
        }
    }

    private record Trouble(String what, long nanos) {}

    private final Identity identity;
    private final Address.Tcp member;
    private final Network network;
    private final Executor resolver;
    private final Map<Long, Call> calls = new LinkedHashMap<>();
    private long lastCall = Frame.NO_CALL;
    private State state = State.CLOSED;
    private @Nullable Channel channel;
    /** When the state last changed or, while it is open, a reply last came. */
    private long progressNanos = System.nanoTime() - RECONNECT_NANOS;

    private volatile @Nullable Trouble trouble;

    Link(Identity identity, Address.Tcp member, Network network, Executor resolver) {
        this.identity = identity;
        this.member = member;
        this.network = network;
        this.resolver = resolver;
    }

    void call(Packet request, long timeoutNanos, Consumer<Answer> caller) {
        long now = System.nanoTime();
        if (state == State.CLOSED && now - progressNanos >= RECONNECT_NANOS) resolve();
        if (state == State.CLOSED || calls.size() >= CALLS_MAX || (state == State.OPEN && !isWritable())) {
            caller.accept(
                    new Answer.NotSent(Objects.requireNonNullElse(trouble(), member + " is unreachable or busy")));
            return;
        }
        var call = new Call(request, now + timeoutNanos, caller);
        long id = ++lastCall;
        calls.put(id, state == State.OPEN ? send(id, call) : call);
    }

    void tell(Packet packet) {
        if (state == State.OPEN && isWritable()) write(Frame.NO_CALL, packet);
    }

    /** Ends the calls that are overdue, and a connection that leads nowhere. */
    void expire(long now) {
        if (state == State.CONNECTING && now - progressNanos > Transport.HANDSHAKE_NANOS) fail("it does not answer");
        List<Long> overdue = calls.entrySet().stream()
                .filter(call -> now - call.getValue().deadlineNanos() > 0)
                .map(Map.Entry::getKey)
                .toList();
        for (Long id : overdue) requireNonNull(calls.remove(id)).fail(member + " did not answer in time");
        if (!overdue.isEmpty() && state == State.OPEN && now - progressNanos > SILENCE_NANOS)
            fail("it does not answer");
    }

    /** Why the member cannot be reached, if it has lately been tried in vain. */
    @Nullable
    String trouble() {
        Trouble last = trouble;
        return last == null || System.nanoTime() - last.nanos() > TROUBLE_NANOS ? null : last.what();
    }

    boolean isUnused(long now) {
        return calls.isEmpty() && now - progressNanos > SILENCE_NANOS;
    }

    void welcomed(Channel source) {
        if (!source.equals(channel) || state != State.CONNECTING) return;
        enter(State.OPEN);
        if (trouble != null) LOG.info("reached Raft member {}", member);
        trouble = null;
        calls.replaceAll(this::send);
    }

    void replied(Frame frame) {
        progressNanos = System.nanoTime();
        Call call = calls.remove(frame.call());
        if (call != null) call.caller().accept(new Answer.Reply(frame.packet()));
    }

    void ended(Channel source, String why) {
        if (source.equals(channel)) fail(why);
    }

    void close() {
        disconnect("this member is stopping");
    }

    private void resolve() {
        enter(State.RESOLVING);
        CompletableFuture.supplyAsync(() -> new InetSocketAddress(member.host(), member.port()), resolver)
                .thenAcceptAsync(this::connect, network.loops());
    }

    private void connect(InetSocketAddress address) {
        if (state != State.RESOLVING) return;
        if (address.isUnresolved()) {
            fail("its host name does not resolve");
            return;
        }
        enter(State.CONNECTING);
        ChannelFuture connecting = network.connect(address, new ChannelInitializer<>() {
            @Override
            protected void initChannel(Channel fresh) {
                fresh.pipeline().addLast(new Outbound(identity, member, Transport.prepare(fresh), Link.this));
            }
        });
        channel = connecting.channel();
        connecting.addListener(done -> {
            if (!done.isSuccess()) ended(connecting.channel(), Network.whyNotConnected(done.cause()));
        });
    }

    private Call send(long id, Call call) {
        write(id, requireNonNull(call.unsent()));
        return new Call(null, call.deadlineNanos(), call.caller());
    }

    private void write(long id, Packet packet) {
        requireNonNull(channel)
                .writeAndFlush(identity.frame(id, packet))
                .addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
    }

    private boolean isWritable() {
        return channel != null && channel.isWritable();
    }

    private void fail(String why) {
        String what = "cannot reach Raft member %s: %s".formatted(member, why);
        Trouble last = trouble;
        if (last == null || !last.what().equals(what)) LOG.warn("{}", what);
        trouble = new Trouble(what, System.nanoTime());
        disconnect(what);
    }

    private void disconnect(String why) {
        Channel old = channel;
        channel = null;
        enter(State.CLOSED);
        if (old != null) old.close();
        List<Call> failed = List.copyOf(calls.values());
        calls.clear();
        for (Call call : failed) call.fail(why);
    }

    private void enter(State next) {
        state = next;
        progressNanos = System.nanoTime();
    }
}
