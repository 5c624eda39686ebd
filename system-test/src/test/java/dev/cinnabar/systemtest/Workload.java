package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/**
 * Continuous writes at a cluster's roots, and continuous multi-gets at its proxy. Each transaction
 * sets all of its writer's group of keys to one number, and adds a key that is never written again.
 */
final class Workload implements AutoCloseable {
    private static final int WRITERS = 3;
    private static final int GROUP_KEYS = 8;
    /** Leaves the nodes most of a small machine. */
    private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

    private final Cluster cluster;
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final List<CompletableFuture<Void>> tasks = new ArrayList<>();
    private final Map<String, Memcached.Value> acknowledged = new ConcurrentHashMap<>();
    private final AtomicLong newestWritten = new AtomicLong();
    private final AtomicLong newestRead = new AtomicLong();
    private volatile boolean stopping;

    Workload(Cluster cluster) {
        this.cluster = cluster;
        IntStream.range(0, WRITERS)
                .forEach(writer -> tasks.add(CompletableFuture.runAsync(() -> write(writer), threads)));
        tasks.add(CompletableFuture.runAsync(this::read, threads));
    }

    /** Waits until many more writes have been acknowledged. */
    void awaitWrites() {
        int goal = acknowledged.size() + 100;
        await("more acknowledged writes", () -> acknowledged.size() >= goal);
    }

    /** Waits until a multi-get at the proxy shows writes that have not been made yet. */
    void awaitFreshReads() {
        awaitWrites();
        long goal = newestWritten.get();
        await("the proxy shows index " + goal, () -> newestRead.get() >= goal);
    }

    /** The once-written keys whose transactions were acknowledged, with the index that each was told. */
    Map<String, Memcached.Value> acknowledged() {
        return Map.copyOf(acknowledged);
    }

    /** Fails if any read broke a guarantee. */
    @Override
    public void close() {
        stopping = true;
        threads.shutdown();
        tasks.forEach(CompletableFuture::join);
    }

    private void await(String what, BooleanSupplier condition) {
        Wait.until(what, () -> condition.getAsBoolean() || tasks.stream().anyMatch(CompletableFuture::isDone));
        tasks.forEach(task -> task.getNow(null));
    }

    private void write(int writer) {
        int member = writer;
        for (int number = 0; !stopping; number++) {
            if (!commit(cluster.roots().get(member % cluster.roots().size()), writer, number)) member++;
            LockSupport.parkNanos(PAUSE_NANOS);
        }
    }

    private boolean commit(NodeProcess root, int writer, int number) {
        String once = "once/" + writer + "/" + number;
        String value = writer + ":" + number;
        var values = new HashMap<>(Map.of(once, value));
        group(writer).forEach(key -> values.put(key, value));
        try {
            Http.Reply reply = root.http().putAll(values);
            if (reply.status() == 503) return false;
            long index = reply.json().get("index").asLong();
            acknowledged.put(once, new Memcached.Value(value, 0, index));
            newestWritten.accumulateAndGet(index, Math::max);
            return true;
        } catch (UncheckedIOException e) {
            return false;
        }
    }

    private void read() {
        while (!stopping) {
            try (var proxy = new Memcached(cluster.proxy().socket())) {
                long newestOnConnection = 0;
                while (!stopping) {
                    long newest = readGroups(proxy);
                    assertThat(newest).as("the index along one connection").isGreaterThanOrEqualTo(newestOnConnection);
                    newestOnConnection = newest;
                    newestRead.set(newest);
                }
            } catch (IOException e) {
                // The proxy is down, or cannot reach a value. An error is a lawful answer; half a transaction is not.
                LockSupport.parkNanos(PAUSE_NANOS);
            }
        }
    }

    /** Returns the newest version seen. */
    private static long readGroups(Memcached proxy) throws IOException {
        Map<String, Memcached.Value> found = proxy.get(IntStream.range(0, WRITERS)
                .mapToObj(Workload::group)
                .flatMap(List::stream)
                .toList());
        for (int writer = 0; writer < WRITERS; writer++) {
            assertThat(group(writer).stream().map(found::get).distinct())
                    .as("keys that are only ever written together")
                    .hasSize(1);
        }
        return found.values().stream().mapToLong(Memcached.Value::version).max().orElse(0);
    }

    private static List<String> group(int writer) {
        return IntStream.range(0, GROUP_KEYS)
                .mapToObj(n -> "group/" + writer + "/" + n)
                .toList();
    }
}
