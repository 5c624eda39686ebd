package dev.cinnabar.systemtest.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.ReplicationSettings;
import dev.cinnabar.replication.copy.CopySettings;
import dev.cinnabar.replication.wire.Message;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Random;
import java.util.stream.IntStream;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A root, and the words that the tests of this package share. */
abstract class ClusterFixture {
    @TempDir
    Path temp;

    EmbeddedCluster cluster;
    Embedded root;

    @BeforeEach
    void startRoot() {
        cluster = new EmbeddedCluster(temp, 1 << 20);
        root = cluster.start("root", EmbeddedCluster.root(EmbeddedCluster.LONG_RETENTION));
    }

    @AfterEach
    void stopAll() {
        cluster.close();
    }

    static Key key(int number) {
        return Key.of("key/%05d".formatted(number));
    }

    static Op put(Key key, String value) {
        return Op.Put.of(key, value.getBytes(UTF_8), 0, Entry.NO_DEADLINE);
    }

    static String text(Item item) {
        return item == null ? null : new String(item.value(), UTF_8);
    }

    /** Gives keys 0 to {@code count - 1} values that start with {@code tag}. */
    long fill(int count, String tag) {
        return root.write(IntStream.range(0, count)
                .mapToObj(number -> put(key(number), tag + number))
                .toList());
    }

    /** Bytes that do not compress. */
    static byte[] noise(long seed, int length) {
        var bytes = new byte[length];
        new Random(seed).nextBytes(bytes);
        return bytes;
    }

    static Embedded.Starter with(ReplicationSettings settings, Embedded.Starter starter) {
        return (usual, peer) -> starter.start(
                new NodeContext(
                        usual.name(),
                        usual.data(),
                        usual.memoryBytes(),
                        usual.disk(),
                        settings,
                        usual.network(),
                        usual.meters(),
                        usual.onFatal()),
                peer);
    }

    static ReplicationSettings copyingAt(long bytesPerSecond) {
        return new ReplicationSettings(Message.VERSION_MAX, new CopySettings(bytesPerSecond, null), null);
    }

    static ConditionFactory soon() {
        return await().atMost(Duration.ofSeconds(90)).pollDelay(Duration.ZERO).pollInterval(Duration.ofMillis(20));
    }

    static void awaitProblem(Embedded node, String words) {
        soon().untilAsserted(() -> assertThat(node.status().problem()).contains(words));
    }

    void awaitEqualToRoot(Embedded... nodes) {
        for (Embedded node : nodes)
            soon().untilAsserted(() -> assertThat(node.status().head())
                    .as(node.name())
                    .isEqualTo(root.status().head()));
    }
}
