package dev.cinnabar.root.transport;

import dev.cinnabar.core.Address;
import java.util.function.Consumer;

/** Takes what other members send. It is called on the transport's thread, in the order of sending. */
public interface Receiver {
    /** {@code reply} may be called later, on any thread. An exception ends the connection. */
    void receive(Caller caller, Packet request, Consumer<Packet> reply);

    /** A connection that this member had opened has ended, as it does when the member's process dies. */
    void hungUp(Address.Tcp member);
}
