package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Writes a new key again and again, and reads it through each listener, on a thread of its own. The root must never refuse
 * it. The proxy keeps no new values, so its answer takes both the log and a fetch from the root's peer port.
 */
final class GoodClient implements AutoCloseable {
    private final NodeProcess root;
    private final NodeProcess proxy;
    private final Http tycoon;
    private final Http bystander;
    private final Memcached memcached;
    private final CompletableFuture<Void> running;

    private volatile long rounds;
    private volatile boolean closed;

    /** The {@code bystander} is only asked for its health. */
    GoodClient(NodeProcess root, NodeProcess proxy, Http tycoon, Http bystander) throws IOException {
        this.root = root;
        this.proxy = proxy;
        this.tycoon = tycoon;
        this.bystander = bystander;
        memcached = new Memcached(root.socket());
        running = CompletableFuture.runAsync(this::run, task -> new Thread(task, "good-client").start());
    }

    /** Waits for a round that begins from now on, and fails if any has failed. */
    void isServed() {
        long wanted = rounds + 2;
        Wait.until("the good client is served", () -> rounds >= wanted || running.isDone());
        if (running.isDone()) running.join();
    }

    @Override
    public void close() throws IOException {
        closed = true;
        try (memcached) {
            running.join();
        }
    }

    private void run() {
        for (long round = 1; !closed; round++) {
            try {
                writeAndRead("good-" + round, "value " + round);
            } catch (IOException e) {
                throw new AssertionError("memcached failed the good client", e);
            }
            rounds = round;
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(20));
        }
    }

    private void writeAndRead(String key, String value) throws IOException {
        long index = root.http().put(key, value);
        assertThat(memcached.get(List.of(key, "absent")))
                .containsOnlyKeys(key)
                .containsValue(new Memcached.Value(value, 0, index));
        assertThat(root.http().get("/v1/kv/" + key).text()).isEqualTo(value);
        assertThat(tycoon.get("/" + key).text()).isEqualTo(value);
        assertThat(bystander.get("/healthz").status()).isEqualTo(200);
        // On a busy machine the proxy may lose its upstream for a moment, and says so.
        Wait.until("the proxy has " + key, () -> {
            Http.Reply reply = proxy.http().get("/v1/kv/" + key + "?min_index=" + index);
            if (reply.status() != 503) assertThat(reply.text()).isEqualTo(value);
            return reply.status() != 503;
        });
    }
}
