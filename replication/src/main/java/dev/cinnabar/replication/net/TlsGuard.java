package dev.cinnabar.replication.net;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.ssl.SslHandler;
import java.util.function.Consumer;

/**
 * Stands before an accepted connection's TLS, and bounds the records that carry no data: the protocol behind it never
 * sees them, so none of its budgets counts what they cost. It passes on one record at a time, and keeps no bytes.
 */
final class TlsGuard extends ChannelInboundHandlerAdapter {
    // A record, big-endian:
    //
    //   type u8 | major version u8 | minor version u8 | length u16 | that many bytes
    private static final int HEADER_BYTES = 5;
    private static final int TYPE_MIN = 0x14;
    private static final int TYPE_MAX = 0x17;
    private static final int MAJOR_VERSION = 3;
    /** That of TLS 1.2, which allows more than 1.3. */
    private static final int LENGTH_MAX = (16 << 10) + 2048;
    /** After the handshake. It is some fifty key updates, and the JDK asks for one after 128 GiB. */
    private static final int DATALESS_BYTES_MAX = 2 << 10;

    private final SslHandler tls;
    private final Handshakes.Share handshake;
    private final Consumer<String> hangUp;

    private long header;
    private int headerBytes;
    private int unreadBytes;
    private boolean carriedData;
    private int datalessBytes;
    private boolean refused;

    /** {@code hangUp} is told why, on any thread. */
    TlsGuard(SslHandler tls, Handshakes handshakes, Consumer<String> hangUp) {
        this.tls = tls;
        this.hangUp = hangUp;
        handshake = handshakes.begin(
                () -> hangUp.accept("unfinished TLS handshakes fill their part of the heap, and its is the largest"));
        // It fails if the connection closes or its time runs out.
        tls.handshakeFuture().addListener(done -> handshake.end());
    }

    /** TLS has passed on data from the record that it is being given. */
    void sawData() {
        carriedData = true;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        var bytes = (ByteBuf) message;
        try {
            while (bytes.isReadable() && !refused && context.channel().isActive()) passOn(context, bytes);
        } finally {
            bytes.release();
        }
    }

    /** As much as there is of one record. */
    private void passOn(ChannelHandlerContext context, ByteBuf bytes) {
        int start = bytes.readerIndex();
        if (headerBytes < HEADER_BYTES && !readHeader(bytes)) {
            refuse("it sent something that is no TLS record, or a record that is too long");
            return;
        }
        int bodyBytes = Math.min(unreadBytes, bytes.readableBytes());
        unreadBytes -= bodyBytes;
        int partBytes = bytes.skipBytes(bodyBytes).readerIndex() - start;
        boolean established = tls.handshakeFuture().isDone();
        if (!established && !handshake.add(partBytes)) {
            refused = true;
            return;
        }
        context.fireChannelRead(bytes.retainedSlice(start, partBytes));
        if (headerBytes == HEADER_BYTES && unreadBytes == 0) endRecord(established);
    }

    /** Returns false if it is whole and wrong. */
    private boolean readHeader(ByteBuf bytes) {
        for (; headerBytes < HEADER_BYTES; headerBytes++) {
            if (!bytes.isReadable()) return true;
            header = (header << Byte.SIZE) | bytes.readUnsignedByte();
        }
        long type = header >> 32;
        unreadBytes = length();
        return type >= TYPE_MIN
                && type <= TYPE_MAX
                && ((header >> 24) & 0xff) == MAJOR_VERSION
                && unreadBytes <= LENGTH_MAX;
    }

    private int length() {
        return (int) (header & 0xffff);
    }

    private void endRecord(boolean established) {
        // Once this end has closed, TLS answers nothing, and may drop the data that a client still sends.
        if (established && !carriedData && !tls.engine().isOutboundDone()) datalessBytes += HEADER_BYTES + length();
        header = 0;
        headerBytes = 0;
        carriedData = false;
        if (datalessBytes > DATALESS_BYTES_MAX) refuse("it sent too many TLS records without data");
    }

    private void refuse(String why) {
        refused = true;
        hangUp.accept(why);
    }
}
