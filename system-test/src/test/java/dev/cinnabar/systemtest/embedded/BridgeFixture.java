package dev.cinnabar.systemtest.embedded;

import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.LONG_RETENTION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.counts.CountFeed;
import dev.cinnabar.core.counts.CountRow;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.replication.follow.Tap;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.store.state.Retention;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** A second root, and bridges to it from the first, each on a thread of its own. */
abstract class BridgeFixture extends ClusterFixture {
    static final int KEYS = 300;

    /** Stands for a kill of the bridge. */
    static final class Killed extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    final Random random = new Random(Long.getLong("cinnabar.seed", 1L));
    Embedded target;

    private final Network network = new Network("bridge", 1);
    private final List<Tap> taps = new ArrayList<>();
    private final ExecutorService threads = Executors.newCachedThreadPool();

    @BeforeEach
    void startTarget() {
        System.out.println("replay with -Dcinnabar.seed=" + Long.getLong("cinnabar.seed", 1L));
        target = cluster.start("target", EmbeddedCluster.root(LONG_RETENTION));
    }

    @AfterEach
    void stopBridges() throws InterruptedException {
        threads.shutdownNow();
        assertThat(threads.awaitTermination(1, TimeUnit.MINUTES)).isTrue();
        taps.forEach(Tap::close);
        network.close();
    }

    Tap tap(boolean takesDelayed, Address.Tcp... upstreams) {
        var tap = new Tap(network, List.of(upstreams), takesDelayed);
        taps.add(tap);
        return tap;
    }

    /** Cancelling it stops the bridge. One that is {@link Killed} starts again. */
    Future<?> run(Runnable bridge) {
        return threads.submit(() -> {
            while (true) {
                try {
                    bridge.run();
                } catch (Killed e) {
                    // It has kept nothing, as a new process would.
                }
            }
        });
    }

    static void assertStops(Future<?> bridge, String... words) {
        assertThatThrownBy(() -> bridge.get(1, TimeUnit.MINUTES)).hasMessageContainingAll(words);
    }

    /** Takes the counts that wait at a root, as a collector would. */
    static <T extends CountRow> List<T> collect(Embedded member, Class<T> kind) {
        CountFeed feed = member.node().counts().orElseThrow();
        var rows = new ArrayList<T>();
        while (true) {
            CountBatch batch = feed.next().join().orElse(null);
            if (batch == null) return rows;
            rows.addAll(batch.rows(kind));
            feed.acknowledge(batch.sender(), batch.number()).join();
        }
    }

    /** Several pages of a copy, and a large value among them. */
    void fillSource() {
        root.write(IntStream.range(0, KEYS)
                .mapToObj(number -> randomPut(key(number), 12_000))
                .toList());
        root.write(List.of(randomPut(key(KEYS / 2), 3 << 19)));
    }

    /** One transaction on keys all over the source. */
    long churn() {
        return root.write(List.of(
                randomPut(key(random.nextInt(KEYS / 2)), 20),
                randomPut(key(KEYS / 2 + 1 + random.nextInt(KEYS / 2)), 20),
                new Op.Delete(key(2 * random.nextInt(KEYS / 2) + 1))));
    }

    Op randomPut(Key key, int bytes) {
        var value = new byte[bytes];
        random.nextBytes(value);
        return Op.Put.of(key, value, random.nextInt(), random.nextBoolean() ? 0 : 4_000_000_000_123L);
    }

    /** Leaves the source without any of its log so far. */
    void pruneSource() {
        root.restart(EmbeddedCluster.root(new Retention(Duration.ofHours(1), Duration.ZERO, 0)));
        soon().until(() -> root.status().logFrom() > root.status().head().index());
        root.restart(EmbeddedCluster.root(LONG_RETENTION));
    }
}
