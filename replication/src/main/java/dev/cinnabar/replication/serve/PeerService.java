package dev.cinnabar.replication.serve;

import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.ValueMessage;
import java.util.concurrent.CompletableFuture;

/** What a role adds to its {@link PeerServer}. Every method runs on an event loop. */
public interface PeerService {
    CompletableFuture<ValueMessage.Values> fetch(Downstream asker, ValueMessage.Fetch request);

    /** Called after the welcome and before the first heartbeat. */
    default void joined(Downstream peer) {}

    default void left(Downstream peer) {}

    /** A notice that is not about the log. */
    default void notice(Downstream peer, Message notice) {}
}
