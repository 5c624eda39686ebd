package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.writes.wire.Call;
import dev.cinnabar.bench.writes.wire.Client;
import java.util.concurrent.CompletableFuture;

/** One way to write {@link Data}'s keys to one system. */
interface Api {
    /** Tells when a reader gets a write. One write is awaited at a time. */
    interface Reader extends AutoCloseable {
        /** Call it before the key is written. Completes with the {@code nanoTime} at which its value arrived. */
        CompletableFuture<Long> expect(int number);

        @Override
        void close();
    }

    String label();

    Quorum quorum();

    /** To the leader. */
    Client connect();

    Call put(int number);

    /** One transaction. */
    Call putAll(int from, int to);

    Reader reader() throws Exception;
}
