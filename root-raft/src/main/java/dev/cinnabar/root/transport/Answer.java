package dev.cinnabar.root.transport;

/** How a call to another member ended. */
public sealed interface Answer {
    record Reply(Packet packet) implements Answer {}

    /** The member cannot have seen the request. */
    record NotSent(String why) implements Answer {}

    /** The member may have seen the request, and acted on it. */
    record Lost(String why) implements Answer {}
}
