package dev.cinnabar.replication.serve;

import dev.cinnabar.replication.wire.LogMessage;
import java.util.concurrent.CompletableFuture;

/**
 * One connection's reads of the log. Those that a relay passes on to its upstream wait in a line of their own, so that a
 * slow or frozen upstream holds up nobody whom this node can serve by itself. Confined to the connection's event loop.
 */
record LogReader(LogFeed feed, BulkReads.Line local, BulkReads.Line passedOn) {
    /** As {@link BulkReads.Line#add}. */
    CompletableFuture<LogMessage.Batch> read(BulkReads.Asker asker, LogMessage.ReadLog request) {
        return (feed.keeps(request.after() + 1) ? local : passedOn).add(asker, () -> feed.read(request));
    }
}
