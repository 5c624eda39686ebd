package dev.cinnabar.gateway.flow;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.gateway.clients.Visit;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.util.concurrent.FastThreadLocal;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides when one client's connection reads, serves and closes; a subclass speaks its protocol. Confined to the
 * channel's event loop.
 *
 * <p>A connection is busy while an answer is on its way or the socket has not taken the last one.
 * A busy connection starts no request, which keeps replies in order, and stops reading, which bounds
 * what it holds. Reading stops only once there is input that has to wait, so a client that asks and
 * listens in turn never costs the system calls that turn reading off and on.
 */
public abstract class Connection extends ChannelInboundHandlerAdapter {
    private static final Logger LOG = LoggerFactory.getLogger(Connection.class);

    private static final int READ_BYTES = 16 << 10;
    private static final long REST_MILLIS = 100;
    /** One read for each event: a second would mostly find nothing, and other clients are waiting. */
    private static final RecvByteBufAllocator ONE_READ =
            new FixedRecvByteBufAllocator(READ_BYTES).maxMessagesPerRead(1);

    private static final FastThreadLocal<byte[]> INPUT = new FastThreadLocal<>() {
        @Override
        protected byte[] initialValue() {
            return new byte[READ_BYTES];
        }
    };

    private final Channel channel;
    private final ConnectionMeters meters;
    private final StallWatch stall;
    private final Visit visit;
    private final Backlog backlog = new Backlog();

    @SuppressWarnings("NullAway.Init") // Netty calls handlerAdded before anything else.
    private ChannelHandlerContext context;

    @SuppressWarnings("NullAway.Init")
    private Output output;

    private boolean answering;
    private boolean resting;
    /** For want of room, among the requests that it has sent at once. */
    private int refusals;

    private boolean reading = true;
    private boolean inputEnded;
    /** No further request will be served. */
    private boolean finishing;
    /** Why input was thrown away, until the client has been told. */
    private @Nullable CinnabarException lostInput;
    /** What is writing to this connection, until it ends. */
    private @Nullable Sequel sequel;

    protected Connection(Channel channel, ConnectionMeters meters) {
        this.channel = channel;
        this.meters = meters;
        this.stall = new StallWatch(channel, this::onStall);
        this.visit = Visit.of(channel);
    }

    /**
     * Serves requests from {@code bytes} for as long as {@link #isReady}. The array is lent only for the call.
     *
     * @return where it stopped; the rest is offered again later
     */
    protected abstract int consume(byte[] bytes, int from, int to);

    /** Whether it has consumed part of a request and needs the rest. */
    protected abstract boolean isMidRequest();

    /** Tells the client that its next request could not be buffered. The connection then closes. */
    protected abstract void refuseInput(CinnabarException why);

    /** Lets go of any request that is half received. */
    protected void abandonRequest() {}

    protected final boolean isReady() {
        return !isBusy() && !finishing;
    }

    private boolean isBusy() {
        return answering || resting || !output.isDrained();
    }

    protected final boolean isFinishing() {
        return finishing;
    }

    protected final ChannelHandlerContext context() {
        return context;
    }

    /** Closes the connection once every reply so far has been sent. */
    protected final void finish() {
        finishing = true;
    }

    /** Counts a request that was answered, and the keys that it read. */
    protected final void served(int keys) {
        visit.served(keys);
    }

    /** Counts a request that does not follow the protocol. {@code detail} may be logged, and may hold any text. */
    protected final void malformed(Malformed cause, String detail) {
        visit.sentMalformed();
        meters.malformed.add(cause, detail, () -> visit.client().toString());
    }

    /**
     * Notes a request that failed. A reply is refused only once its values have been read, and the socket always takes a
     * refusal, so nothing else would keep a pipeline of such requests from taking the event loop and the disk.
     */
    protected final void failed(Throwable why) {
        if (!CinnabarException.hasCode(why, ErrorCode.OVERLOADED) || ++refusals < 2 || resting) return;
        resting = true;
        Runnable wake = () -> {
            resting = false;
            resume();
        };
        channel.eventLoop().schedule(() -> onEventLoop(wake), REST_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** Fails if a reply of this size may not be given to {@link #send} now. */
    protected static void requireRoomToSend(int bytes) {
        if (bytes > Budget.SMALL_BYTES_MAX) Budget.REPLIES.requireRoom(bytes);
    }

    /** Sends bytes now. If the socket takes them all, as it nearly always does, no shared state is touched. */
    protected final void send(byte[] bytes, int length) {
        output.send(bytes, length);
    }

    /** Sends the reply when it is known, or what {@code explain} makes of its failure, which must be short. */
    protected final void answer(CompletableFuture<? extends Reply> pending, Function<Throwable, Reply> explain) {
        answering = true;
        pending.whenComplete(new Delivery(this, channel.alloc(), explain));
    }

    /** Takes no input until {@code pending} is complete, and then runs {@code next} on the event loop. */
    protected final void pauseUntil(CompletableFuture<?> pending, Runnable next) {
        answering = true;
        pending.whenComplete((result, failure) -> onEventLoop(() -> {
            if (!channel.isActive() || finishing) return;
            answering = false;
            next.run();
            resume();
        }));
    }

    /** Sends the answer that has been awaited. */
    final void write(RenderedReply rendered) {
        if (!channel.isActive()) {
            rendered.discard();
            return;
        }
        output.send(rendered);
        answering = false;
        sequel = channel.isActive() ? rendered.sequel() : null;
        if (sequel != null) {
            if (sequel.isLast()) finishing = true;
            else answering = true;
            sequel.start(output.lend(this::endSequel));
        }
        resume();
    }

    private void endSequel() {
        sequel = null;
        answering = false;
        resume();
    }

    /** The socket has taken a reply that had to wait. */
    final void replySent() {
        resume();
        if (sequel != null && output.isDrained()) sequel.drained();
    }

    /** Always a task of its own, so the event loop's shared arrays are never used by two calls at once. */
    final boolean onEventLoop(Runnable task) {
        try {
            channel.eventLoop().execute(() -> {
                try {
                    task.run();
                } catch (RuntimeException | OutOfMemoryError failure) {
                    fail(failure);
                }
            });
            return true;
        } catch (RejectedExecutionException nodeIsStopping) {
            return false;
        }
    }

    @Override
    public final void handlerAdded(ChannelHandlerContext context) {
        this.context = context;
        output = new Output(this, context, stall);
        channel.config().setRecvByteBufAllocator(ONE_READ);
        channel.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
        meters.opened();
        if (!visit.identified().isDone()) pauseUntil(visit.identified(), () -> {});
    }

    @Override
    public final void channelRead(ChannelHandlerContext context, Object message) {
        var input = (ByteBuf) message;
        try {
            byte[] bytes = INPUT.get();
            while (input.isReadable() && !finishing && lostInput == null) {
                int length = Math.min(input.readableBytes(), bytes.length);
                input.readBytes(bytes, 0, length);
                stall.received(length);
                int consumed = backlog.isEmpty() && isReady() ? consume(bytes, 0, length) : 0;
                if (consumed < length && !finishing) keep(bytes, consumed, length);
            }
        } finally {
            input.release();
        }
        resume();
    }

    private void keep(byte[] bytes, int from, int to) {
        try {
            backlog.append(bytes, from, to);
        } catch (CinnabarException refused) {
            backlog.clear();
            lostInput = refused;
        }
    }

    /** Serves what has waited, then decides whether to read, wait or close. Every event ends here. */
    private void resume() {
        if (!channel.isActive()) return;
        if (!backlog.isEmpty() && isReady()) {
            backlog.dropBefore(consume(backlog.bytes(), backlog.start(), backlog.end()));
        }
        if (lostInput != null && isReady()) {
            meters.overloaded.increment();
            refuseInput(lostInput);
            finish();
        }
        boolean busy = isBusy();
        if (!busy) refusals = 0;
        if (finishing) {
            backlog.clear();
            abandonRequest();
        }
        if (!busy && inputEnded) {
            close();
            return;
        }
        boolean ended = finishing && sequel == null;
        if (!busy && ended) output.end();
        boolean read = !busy || (backlog.isEmpty() && lostInput == null);
        if (read != reading) {
            reading = read;
            channel.config().setAutoRead(read);
        }
        if (!output.isDrained()) stall.waitingWith(Budget.REPLIES);
        else if (!busy && (ended || (!finishing && awaitsInput()))) stall.waitingWith(Budget.REQUESTS);
        else stall.notWaiting();
    }

    private boolean awaitsInput() {
        return !backlog.isEmpty() || isMidRequest();
    }

    @Override
    public final void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent) {
            inputEnded = true;
            if (isBusy()) HalfClosure.keepWritable(channel);
            resume();
        }
    }

    @Override
    public final void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
        fail(failure);
    }

    @Override
    public final void handlerRemoved(ChannelHandlerContext context) {
        finishing = true;
        backlog.clear();
        abandonRequest();
        stall.stop();
        meters.closed();
        Sequel last = sequel;
        sequel = null;
        if (last != null) last.closed();
    }

    private void onStall() {
        if (!finishing || !output.isDrained()) meters.stalled.increment();
        close();
        // Whoever has displaced it needs the room now.
        backlog.clear();
        abandonRequest();
    }

    private void fail(Throwable failure) {
        if (!(failure instanceof IOException)) LOG.error("closing a client's connection after a fault", failure);
        close();
    }

    final void closeForWantOfRoom() {
        meters.overloaded.increment();
        close();
    }

    final void close() {
        finishing = true;
        channel.close();
    }
}
