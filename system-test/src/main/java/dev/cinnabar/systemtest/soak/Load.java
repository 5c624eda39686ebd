package dev.cinnabar.systemtest.soak;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.cinnabar.systemtest.Cluster;
import dev.cinnabar.systemtest.Http;
import dev.cinnabar.systemtest.Memcached;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.Wait;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The clients of a soak, a step at a time. One thread writes and then reads, so every answer has one right value.
 *
 * <p>Large values make up the bytes that are due, also when a busy machine allows fewer steps. None of them compress, so
 * the root takes a Raft snapshot and RocksDB compacts every two minutes or so, for little work.
 */
final class Load implements AutoCloseable {
    static final Duration STEP = Duration.ofMillis(200);
    static final long BYTES_PER_SECOND = 2_500_000;

    private record Kind(String prefix, int keys, int bytesMax) {}

    private static final Kind SMALL = new Kind("small/", 1000, 1000);
    private static final Kind MEDIUM = new Kind("medium/", 400, 64 << 10);
    private static final Kind LARGE = new Kind("large/", 6, 3 << 20);
    private static final Kind BRIEF = new Kind("brief/", 2000, 100);

    /** About 300 MB, of which more than a cache's worth will have left the write buffers. */
    private static final Kind BALLAST = new Kind("ballast/", 128, 3 << 20);

    private record Expiring(String key, long writtenNanos) {}

    private final Cluster cluster;
    private final Http root;
    private final SplittableRandom random;
    private final Mischief mischief;
    private final Map<String, String> small = new HashMap<>();
    private final Map<String, String> others = new HashMap<>();
    private final Queue<Expiring> expiring = new ArrayDeque<>();
    private final Onlooker lasting;
    private final Memcached connected;

    private Onlooker passing;
    private long index;
    private long steps;
    private long writes;
    private long writtenBytes;
    private long answers;
    private long retries;

    Load(Cluster cluster, long seed) throws IOException {
        this.cluster = cluster;
        root = cluster.roots().get(0).http();
        random = new SplittableRandom(seed);
        mischief = new Mischief(cluster);
        lasting = new Onlooker(cluster.proxy(), SMALL.prefix(), small, index);
        passing = new Onlooker(cluster.relay(), SMALL.prefix(), small, index);
        connected = new Memcached(cluster.proxy().socket());
    }

    /**
     * Fills the block caches of the root and the replica, 128 MiB each, and leaves no key behind. The steady load reads
     * so little from their files that they would otherwise grow for a quarter of an hour, as a leak does.
     */
    void fillBlockCaches() {
        List<String> keys = IntStream.range(0, BALLAST.keys())
                .mapToObj(number -> BALLAST.prefix() + number)
                .toList();
        keys.forEach(key -> put(key, valueOf(BALLAST)));
        for (String key : keys) {
            get(cluster.roots().get(0), key);
            get(cluster.replica(), key);
        }
        for (String key : keys) {
            write("DELETE", "/v1/kv/" + key, "");
            others.remove(key);
        }
        writtenBytes = 0;
        writes = 0;
    }

    /** Throws {@link IllegalStateException} at a wrong answer. {@code dueBytes} should have been written by now. */
    void step(long dueBytes) throws IOException {
        for (int i = 0; i < 8 && writtenBytes < dueBytes; i++) put(LARGE);
        put(MEDIUM);
        put(MEDIUM);
        if (steps % 2 == 0) putBrief();
        transact();
        lasting.expect(index, small);
        passing.expect(index, small);
        answers += 2;

        NodeProcess node = anyNode();
        get(node, keyOf(steps % 4 == 0 ? LARGE : MEDIUM));
        get(cluster.proxy(), keyOf(SMALL));
        getMany(cluster.proxy(), connected);
        try (var fresh = new Memcached(node.socket())) {
            getMany(node, fresh);
        }
        checkExpiry();

        if (steps % 8 == 0) mischief.playNext();
        if (steps % 25 == 0) {
            passing.close();
            passing = new Onlooker(anyNode(), SMALL.prefix(), small, index);
            persist(() -> node.http().get("/metrics"));
        }
        steps++;
    }

    @Override
    public void close() throws IOException {
        try (lasting;
                connected;
                mischief) {
            passing.close();
        }
    }

    @Override
    public String toString() {
        return "%,d writes of %,d MiB, %,d answers checked, %,d requests retried, %,d clients that misbehaved"
                .formatted(writes, writtenBytes >> 20, answers, retries, mischief.played());
    }

    private void put(Kind kind) {
        put(keyOf(kind), valueOf(kind));
    }

    private void put(String key, String value) {
        write("PUT", "/v1/kv/" + key, value);
        others.put(key, value);
    }

    /** A key is used again only long after it must have gone. */
    private void putBrief() {
        String key = BRIEF.prefix() + steps / 2 % BRIEF.keys();
        write("PUT", "/v1/kv/" + key + "?ttl=2s", valueOf(BRIEF));
        expiring.add(new Expiring(key, System.nanoTime()));
    }

    private void transact() {
        ObjectNode request = JsonNodeFactory.instance.objectNode();
        var ops = request.putArray("ops");
        for (int i = 0; i < 8; i++) {
            String key = keyOf(SMALL);
            if (i < 2) {
                small.remove(key);
                ops.addObject().put("op", "delete").put("key", key);
            } else {
                small.put(key, valueOf(SMALL));
                ops.addObject().put("op", "put").put("key", key).put("value", small.get(key));
            }
        }
        write("POST", "/v1/txn", request.toString());
    }

    private void write(String method, String target, String body) {
        Http.Reply reply = persist(() -> root.send(method, target, body.getBytes(UTF_8)));
        index = reply.json().get("index").asLong();
        writes++;
        writtenBytes += body.length();
    }

    private void get(NodeProcess node, String key) {
        check(node, key, read(node, key));
    }

    private @Nullable String read(NodeProcess node, String key) {
        Http.Reply reply = persist(() -> node.http().get("/v1/kv/" + key + "?min_index=" + index));
        if (reply.status() == 200 || reply.status() == 404) return reply.status() == 200 ? reply.text() : null;
        throw new IllegalStateException(node + " answered " + reply.status() + " for " + key + ": " + reply.text());
    }

    /** The node has the index already. The absent keys are new each time, in case anything remembers them. */
    private void getMany(NodeProcess node, Memcached memcached) throws IOException {
        var keys = new ArrayList<>(List.of(keyOf(MEDIUM)));
        for (int i = 0; i < 10; i++) keys.addAll(List.of(keyOf(SMALL), "absent/" + random.nextLong()));
        if (tryGetMany(node, memcached, keys)) return;
        retries++;
        Wait.until(node + " answers a multi-get", () -> tryGetMany(node, memcached, keys));
    }

    private boolean tryGetMany(NodeProcess node, Memcached memcached, List<String> keys) throws IOException {
        try {
            Map<String, Memcached.Value> values = memcached.get(keys);
            for (String key : keys) {
                Memcached.Value value = values.get(key);
                check(node, key, value == null ? null : value.text());
            }
            return true;
        } catch (Memcached.ServerError busy) {
            return false;
        }
    }

    private void checkExpiry() {
        Expiring oldest = expiring.peek();
        if (oldest == null) return;
        var age = Duration.ofNanos(System.nanoTime() - oldest.writtenNanos());
        if (age.toSeconds() < 4) return;
        if (read(cluster.proxy(), oldest.key()) == null) {
            expiring.remove();
            answers++;
        } else if (age.compareTo(Sandbox.PATIENCE) > 0) {
            throw new IllegalStateException(oldest.key() + " has outlived its deadline at the proxy");
        }
    }

    private void check(NodeProcess node, String key, @Nullable String answer) {
        if (!Objects.equals(answer, small.getOrDefault(key, others.get(key))))
            throw new IllegalStateException("%s gave a wrong answer for %s at index %d".formatted(node, key, index));
        answers++;
    }

    /** A busy machine may make a node say 503. Writing the same again changes nothing. */
    private Http.Reply persist(Supplier<Http.Reply> request) {
        var reply = new AtomicReference<>(request.get());
        if (Objects.requireNonNull(reply.get()).status() == 503) {
            retries++;
            Wait.until("a retry succeeds", () -> {
                Http.Reply again = request.get();
                reply.set(again);
                return again.status() != 503;
            });
        }
        return Objects.requireNonNull(reply.get());
    }

    private NodeProcess anyNode() {
        return cluster.nodes().get(random.nextInt(cluster.nodes().size()));
    }

    private String keyOf(Kind kind) {
        return kind.prefix() + random.nextInt(kind.keys());
    }

    /** From half of the most. */
    private String valueOf(Kind kind) {
        var bytes = new byte[random.nextInt(kind.bytesMax() / 2, kind.bytesMax()) * 3 / 4];
        random.nextBytes(bytes);
        return Base64.getEncoder().encodeToString(bytes);
    }
}
