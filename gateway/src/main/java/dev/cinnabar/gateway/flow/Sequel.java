package dev.cinnabar.gateway.flow;

/** What follows a reply that has no end. It has the connection to itself, and is called on the connection's event loop. */
public interface Sequel {
    /** The reply's opening has been handed to the socket. */
    void start(Outlet outlet);

    /** The socket has taken all that it was given. */
    void drained();

    /** The connection is gone. */
    void closed();
}
