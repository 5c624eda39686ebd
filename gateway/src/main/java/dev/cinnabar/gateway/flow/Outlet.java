package dev.cinnabar.gateway.flow;

import io.netty.channel.EventLoop;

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

    /** Closes the connection once everything has been sent. */
    void end();

    /** Closes the connection now, so that the client sees that it was cut off. */
    void abort();
}
