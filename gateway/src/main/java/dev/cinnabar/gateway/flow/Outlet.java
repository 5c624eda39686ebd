package dev.cinnabar.gateway.flow;

import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.EventLoop;
import java.nio.ByteBuffer;
import java.util.List;

/** A connection as its {@link Sequel} sees it. Confined to {@link #loop}. */
public interface Outlet {
    EventLoop loop();

    /**
     * Sends the parts as one write. A client that takes none of it for too long is dropped, as is one for whose bytes
     * there is no room.
     *
     * @return whether more may be sent now; if not, wait for {@link Sequel#drained}
     */
    boolean send(byte[]... parts);

    /** As {@link #send}, for bytes that have their room in {@link Budget#REPLIES} until this returns. */
    default boolean sendPaidFor(List<ByteBuffer> parts) {
        return send(ByteBufUtil.getBytes(Unpooled.wrappedBuffer(parts.toArray(ByteBuffer[]::new))));
    }

    /** Gives the connection back; after a sequel that {@link Sequel#isLast}, it closes once everything has been sent. */
    void end();

    /** Closes the connection now, so that the client sees that it was cut off. */
    void abort();
}
