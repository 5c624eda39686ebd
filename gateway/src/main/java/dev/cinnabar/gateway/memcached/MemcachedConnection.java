package dev.cinnabar.gateway.memcached;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.gateway.flow.Budget;
import dev.cinnabar.gateway.flow.Connection;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** One memcached client: runs the reads that its {@link Dialect} finds, and sends the replies. */
final class MemcachedConnection extends Connection {
    /** Replies to pipelined commands are gathered until they pass this size. */
    private static final int FLUSH_BYTES = 64 << 10;
    /** What a key takes on the heap, besides its bytes, while a read waits. */
    private static final int KEY_OVERHEAD_BYTES = 112;
    /** A read that waits holds its request, and its keys up to twice more. */
    private static final long REQUEST_COPIES = 3;

    private final Reads reads;
    private final Stats stats;
    private final Batcher batcher;
    /** Null until the first byte has come. */
    private @Nullable Dialect dialect;

    MemcachedConnection(Channel channel, Reads reads, Stats stats) {
        super(channel, stats.connections);
        this.reads = reads;
        this.stats = stats;
        batcher = new Batcher(this, channel);
    }

    /** Goes before this handler, so that gets which wait for the end of their batch are answered before it closes. */
    ChannelHandler endOfInputWatch() {
        return new ChannelInboundHandlerAdapter() {
            @Override
            public void userEventTriggered(ChannelHandlerContext context, Object event) {
                if (event instanceof ChannelInputShutdownEvent) batcher.endOfInput();
                context.fireUserEventTriggered(event);
            }
        };
    }

    @Override
    protected int consume(byte[] bytes, int from, int to) {
        if (dialect == null) {
            dialect = bytes[from] == Packet.REQUEST_MAGIC
                    ? new BinaryDialect(this, batcher, stats)
                    : new TextDialect(this, batcher, stats);
        }
        ReplyBuffer out = ReplyBuffer.ofThisThread();
        out.setLength(0);
        int at = from;
        while (at < to && isReady()) {
            int next = dialect.serve(bytes, at, to, out);
            if (next == at) break;
            at = next;
            if (out.length() >= FLUSH_BYTES) flush(out);
        }
        flush(out);
        return at;
    }

    /** Answers a get. {@code check} is shown the index that was read, on any thread, and may fail the read. */
    void read(Get get, LongConsumer check) {
        try {
            long index = get.replyFromMemory(reads);
            if (index == Reads.NOT_IN_MEMORY) {
                readSlowly(get, check);
            } else {
                check.accept(index);
                requireRoomToSend(get.out().length());
                stats.answered(true, get.keys.count(), get.hits());
            }
            served(get.keys.count());
        } catch (CinnabarException refused) {
            get.restart();
            fail(get, refused);
            failed(refused);
        }
    }

    private void readSlowly(Get shared, LongConsumer check) {
        Budget.Claim claim = Budget.REQUESTS.claim();
        claim.resize(REQUEST_COPIES * shared.requestBytes() + (long) shared.keys.count() * KEY_OVERHEAD_BYTES);
        Get get = shared.detach();
        CompletableFuture<ReadResult> read = reads.read(get.keys.toKeys());
        read.whenComplete((result, failure) -> claim.release());
        CompletableFuture<ValuesReply> reply = read.thenApply(result -> {
            check.accept(result.index());
            return new ValuesReply(get, result, stats);
        });
        answer(reply, failure -> explain(failure, get::failure));
    }

    /** Answers a get with an error, now. */
    void fail(Get get, CinnabarException why) {
        get.out().add(explain(why, get::failure).bytes());
    }

    void count(Fault fault) {
        stats.clientErrors.increment();
        malformed(fault.cause, fault.detail);
    }

    /** For a request after which there is no going on. */
    void giveUp(Fault fault) {
        count(fault);
        finish();
    }

    void quit() {
        finish();
    }

    /** Has the input that waits offered to the dialect once more. Returns false if that is due anyway. */
    boolean offerInputAgain() {
        if (!isReady()) return false;
        pauseUntil(completedFuture(null), () -> {});
        return true;
    }

    private ErrorReply explain(Throwable failure, Function<String, ErrorReply> form) {
        stats.serverErrors.increment();
        ErrorReply reply = form.apply(ErrorReply.reason(failure));
        if (reply.closes()) finish();
        return reply;
    }

    private void flush(ReplyBuffer out) {
        if (out.length() > 0) send(out.bytes(), out.length());
        out.setLength(0);
    }

    @Override
    protected boolean isMidRequest() {
        return dialect != null && dialect.isMidRequest();
    }

    @Override
    protected void abandonRequest() {
        batcher.stopTimer();
    }

    @Override
    protected void refuseInput(CinnabarException why) {
        Function<String, ErrorReply> form = dialect == null ? reason -> ErrorReply.HANG_UP : dialect::lostInput;
        answer(failedFuture(why), failure -> explain(failure, form));
    }
}
