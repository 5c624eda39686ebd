package dev.cinnabar.replication.follow;

import dev.cinnabar.core.Head;
import dev.cinnabar.replication.wire.Message;

/**
 * Works out how current a follower is. A heartbeat says "with this index, I had everything as of
 * this time"; the follower may say the same once it has that index too. Confined to the follower's thread.
 */
final class Staleness {
    private long asOfMillis;
    private long rootIndex;
    private long awaitedIndex;
    private long awaitedAsOfMillis;

    Staleness(long asOfMillis) {
        this.asOfMillis = asOfMillis;
    }

    void heard(Message.Heartbeat heartbeat, Head own) {
        Head head = heartbeat.head();
        if (head == null) return;
        rootIndex = heartbeat.freshness().rootIndex();
        reached(own);
        // An earlier claim is kept until it is met, or a follower that is always a little behind would meet none.
        if (awaitedAsOfMillis == 0 || head.index() <= own.index()) {
            awaitedIndex = head.index();
            awaitedAsOfMillis = heartbeat.freshness().asOfMillis();
        }
        reached(own);
    }

    /** For a node that cannot yet say whether it has all that it should. */
    void heardOfRoot(Message.Heartbeat heartbeat) {
        rootIndex = Math.max(rootIndex, heartbeat.freshness().rootIndex());
    }

    void reached(Head own) {
        if (awaitedAsOfMillis != 0 && own.index() >= awaitedIndex) {
            asOfMillis = awaitedAsOfMillis;
            awaitedAsOfMillis = 0;
        }
        asOfMillis = Math.max(asOfMillis, own.timeMillis());
        rootIndex = Math.max(rootIndex, own.index());
    }

    long asOfMillis() {
        return asOfMillis;
    }

    long rootIndex() {
        return rootIndex;
    }
}
