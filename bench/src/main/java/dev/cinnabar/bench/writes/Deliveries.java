package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.rig.Data;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Checks what watchers receive: each must get every write once, whole, at the index after its last, and all must
 * agree on which write has which index. Nothing else may write meanwhile. Confined to the client's event loop.
 */
final class Deliveries {
    private static final class Write {
        final String key;
        final String value;
        final CompletableFuture<Void> reachedAll = new CompletableFuture<>();
        int reached;

        Write(int number) {
            key = Data.keyText(number);
            value = Data.valueText(number);
        }
    }

    private final int watchers;
    private final CompletableFuture<Void> allStarted = new CompletableFuture<>();
    /** Sent, and not yet seen by any watcher. */
    private final Map<String, Write> unseen = new HashMap<>();
    /** In the order of their indexes, from the one after {@code startIndex}. */
    private final List<Write> seen = new ArrayList<>();

    private long startIndex;
    private int started;

    Deliveries(int watchers) {
        this.watchers = watchers;
    }

    CompletableFuture<Void> allStarted() {
        return allStarted;
    }

    /** For a watcher that the server says will get all after this index. */
    Watcher start(long index) {
        if (started == 0) startIndex = index;
        require(index == startIndex, "watchers started at different indexes", index);
        if (++started == watchers) allStarted.complete(null);
        return new Watcher();
    }

    /** Call it before the key is written. Completes when the last watcher has it. */
    CompletableFuture<Void> expect(int number) {
        var write = new Write(number);
        unseen.put(write.key, write);
        return write.reachedAll;
    }

    final class Watcher {
        private int received;

        void received(long index, String key, String value) {
            require(index == startIndex + received + 1, "a watcher met a gap or a repeat", index);
            if (received == seen.size()) {
                Write first = unseen.remove(key);
                if (first == null) throw wrong("a watcher got a key that was not due", index);
                seen.add(first);
            }
            Write write = seen.get(received++);
            require(write.key.equals(key) && write.value.equals(value), "a watcher got a wrong event", index);
            if (++write.reached == watchers) write.reachedAll.complete(null);
        }

        /** The server says that it has sent all up to this index. */
        void progressed(long index) {
            require(index == startIndex + received, "a watcher was told of progress past a write", index);
        }
    }

    private static void require(boolean holds, String otherwise, long index) {
        if (!holds) throw wrong(otherwise, index);
    }

    private static IllegalStateException wrong(String what, long index) {
        return new IllegalStateException(what + ", at index " + index);
    }
}
