package dev.cinnabar.gateway.flow;

/** What follows a reply that is endless or large. It has the connection to itself, and is called on its event loop. */
public interface Sequel {
    /** If not, the client knows where it ends, and its next request is served after {@link Outlet#end}. */
    default boolean isLast() {
        return true;
    }

    /** The reply's opening has been handed to the socket. */
    void start(Outlet outlet);

    /** The socket has taken all that it was given. */
    void drained();

    /** The connection is gone. */
    void closed();
}
