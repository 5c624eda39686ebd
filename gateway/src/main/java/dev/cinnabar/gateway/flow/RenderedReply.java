package dev.cinnabar.gateway.flow;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A reply's bytes in pooled buffers, paid for from the reply budget before they are allocated. */
final class RenderedReply extends OutputStream {
    private static final int CHUNK_BYTES_MIN = 256;
    private static final int CHUNK_BYTES_MAX = 64 << 10;

    private final Reply reply;
    private final ByteBufAllocator allocator;
    private final long expectedBytes;
    private final Budget.Claim claim = Budget.REPLIES.claim();
    private final List<ByteBuf> chunks = new ArrayList<>(2);
    private ByteBuf current = Unpooled.EMPTY_BUFFER;
    private long allocatedBytes;
    private long writtenBytes;
    private boolean rendered;

    /** Fails if the budget has no room, so that the values in {@code reply} are let go at once. */
    RenderedReply(Reply reply, ByteBufAllocator allocator) {
        this.reply = reply;
        this.allocator = allocator;
        this.expectedBytes = reply.expectedBytes();
        pay(expectedBytes);
    }

    boolean isLarge() {
        return Workers.isWorthMoving(expectedBytes);
    }

    /** Does nothing the second time. A failure leaves nothing held. */
    void render() {
        if (rendered) return;
        try {
            reply.writeTo(this);
            rendered = true;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            if (!rendered) discard();
        }
    }

    /** Hands the buffers to the channel and returns their size. The caller then owns the {@link #claim}. */
    long writeTo(ChannelHandlerContext context) {
        String opening = reply.open(writtenBytes);
        if (!opening.isEmpty()) context.write(ByteBufUtil.writeAscii(allocator, opening), context.voidPromise());
        for (ByteBuf chunk : chunks) context.write(chunk, context.voidPromise());
        return opening.length() + allocatedBytes;
    }

    @Nullable
    Sequel sequel() {
        return reply.sequel();
    }

    Budget.Claim claim() {
        return claim;
    }

    void discard() {
        chunks.forEach(ByteBuf::release);
        chunks.clear();
        claim.release();
    }

    @Override
    public void write(int oneByte) {
        if (!current.isWritable()) addChunk();
        current.writeByte(oneByte);
        writtenBytes++;
    }

    @Override
    public void write(byte[] source, int offset, int length) {
        for (int done = 0; done < length; ) {
            if (!current.isWritable()) addChunk();
            int part = Math.min(length - done, current.writableBytes());
            current.writeBytes(source, offset + done, part);
            done += part;
        }
        writtenBytes += length;
    }

    private void addChunk() {
        long wanted = allocatedBytes < expectedBytes ? expectedBytes - allocatedBytes : allocatedBytes / 4;
        int size = (int) Math.min(Math.max(wanted, CHUNK_BYTES_MIN), CHUNK_BYTES_MAX);
        allocatedBytes += size;
        pay(allocatedBytes);
        current = allocator.directBuffer(size, size);
        chunks.add(current);
    }

    /** A tiny reply is free until it has to wait, so that a refusal can always be sent. */
    private void pay(long bytes) {
        if (bytes > Budget.TINY_BYTES_MAX && bytes > claim.bytes()) claim.resize(bytes);
    }
}
