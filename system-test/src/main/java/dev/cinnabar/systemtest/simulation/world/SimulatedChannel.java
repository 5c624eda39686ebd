package dev.cinnabar.systemtest.simulation.world;

import dev.cinnabar.core.ByteWriter;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.AbstractChannel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelMetadata;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.ChannelPromise;
import io.netty.channel.DefaultChannelConfig;
import io.netty.channel.EventLoop;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One end of a connection. It carries the real frames, cut at random places, and its socket is never full. */
final class SimulatedChannel extends AbstractChannel {
    private static final ChannelMetadata METADATA = new ChannelMetadata(false);
    /** The other end has closed. */
    private static final byte[] END = {};

    private record Segment(long dueNanos, byte[] bytes) {}

    private final World world;
    private final Host own;
    private final Host other;
    private final Fabric.Way wayIn;
    private final ChannelConfig config = new DefaultChannelConfig(this);
    private final Deque<Segment> incoming = new ArrayDeque<>();
    /** Null before the connection is made, and once this end can send no more. */
    private @Nullable SimulatedChannel peer;

    private boolean open = true;
    private boolean unplugged;

    SimulatedChannel(World world, Host own, Host other) {
        super(null);
        this.world = world;
        this.own = own;
        this.other = other;
        wayIn = own.fabric().way(other, own);
    }

    void join(SimulatedChannel accepted) {
        peer = accepted;
        accepted.peer = this;
    }

    String ends() {
        return own + " to " + other;
    }

    /** Both ends lose what is on its way, and each learns of it in its own time. */
    void reset() {
        for (SimulatedChannel end : peer == null ? List.of(this) : List.of(this, peer)) {
            end.peer = null;
            end.incoming.clear();
            end.expect(END);
        }
    }

    void unplug(boolean tellsPeer) {
        if (tellsPeer) send(END);
        peer = null;
        unplugged = true;
        close();
    }

    @Override
    protected void doWrite(ChannelOutboundBuffer written) {
        var all = new ByteWriter();
        for (Object next; (next = written.current()) != null; written.remove())
            all.raw(ByteBufUtil.getBytes((ByteBuf) next));
        byte[] bytes = all.toBytes();
        world.record(bytes);
        int cut = world.oneIn(16) ? (int) world.between(0, bytes.length) : 0;
        if (cut > 0) send(Arrays.copyOf(bytes, cut));
        if (cut < bytes.length) send(cut == 0 ? bytes : Arrays.copyOfRange(bytes, cut, bytes.length));
    }

    @Override
    protected void doClose() {
        open = false;
        send(END);
        peer = null;
    }

    private void send(byte[] bytes) {
        if (peer != null) peer.expect(bytes);
    }

    private void expect(byte[] bytes) {
        if (!open) return;
        incoming.add(new Segment(world.nanos() + own.fabric().latencyNanos(wayIn), bytes));
        if (incoming.size() == 1) receive();
    }

    /** Hands over all that is due, and comes back for the rest. */
    private void receive() {
        while (open && !incoming.isEmpty()) {
            long waitNanos = Math.max(incoming.element().dueNanos(), wayIn.blockedUntilNanos) - world.nanos();
            if (waitNanos > 0) {
                world.after(waitNanos, this::receive);
                return;
            }
            byte[] bytes = incoming.remove().bytes();
            eventLoop().execute(() -> read(bytes));
        }
    }

    private void read(byte[] bytes) {
        if (bytes.length == 0) close();
        else if (open && !unplugged)
            pipeline().fireChannelRead(Unpooled.wrappedBuffer(bytes)).fireChannelReadComplete();
    }

    @Override
    public ChannelConfig config() {
        return config;
    }

    @Override
    public boolean isOpen() {
        return open;
    }

    @Override
    public boolean isActive() {
        return open;
    }

    @Override
    public ChannelMetadata metadata() {
        return METADATA;
    }

    @Override
    protected AbstractUnsafe newUnsafe() {
        return new AbstractUnsafe() {
            @Override
            public void connect(SocketAddress remote, SocketAddress local, ChannelPromise promise) {
                promise.setFailure(new UnsupportedOperationException("its network connects it"));
            }
        };
    }

    @Override
    protected boolean isCompatible(EventLoop loop) {
        return loop instanceof SimulatedThread;
    }

    @Override
    protected SocketAddress localAddress0() {
        return new InetSocketAddress(own.address().host(), own.address().port());
    }

    @Override
    protected SocketAddress remoteAddress0() {
        return new InetSocketAddress(other.address().host(), other.address().port());
    }

    @Override
    protected void doBind(SocketAddress local) {
        throw new UnsupportedOperationException("it has its host's address");
    }

    @Override
    protected void doDisconnect() {
        doClose();
    }

    @Override
    protected void doBeginRead() {
        // It is always reading.
    }
}
