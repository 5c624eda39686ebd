package dev.cinnabar.root;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.admin.Administration;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.write.Upload;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.ReplicationSettings;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.root.raft.SnapshotPolicy;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.state.Retention;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.awaitility.core.ConditionFactory;
import org.jspecify.annotations.Nullable;

/** A root on a real disk and socket, which can be stopped and started again. It keeps its port meanwhile. */
final class TestMember implements AutoCloseable {
    private static final Retention RETENTION = new Retention(Duration.ofHours(1), Duration.ofHours(1), 1L << 30);

    final Path data;
    private final Network network = new Network("test", 1);
    private final @Nullable Listener raft;
    private final List<Throwable> fatal = new CopyOnWriteArrayList<>();
    private MeterRegistry meters;
    private RootNode node;

    /** Without a host it has no Raft listener. */
    TestMember(Path data, @Nullable String host) {
        this.data = data;
        raft = host == null ? null : network.bind(new Address.Tcp(host, 0));
    }

    static ConditionFactory eventually() {
        return await().atMost(Duration.ofMinutes(1)).pollInterval(Duration.ofMillis(20));
    }

    /** Retries as a client would, because a starved machine may hold an election at any time. */
    static <T> T patiently(Callable<T> call) {
        return eventually()
                .pollDelay(Duration.ZERO)
                .pollInSameThread()
                .ignoreExceptionsMatching(TestMember::isTransient)
                .until(call, Objects::nonNull);
    }

    static ErrorCode codeOf(CompletableFuture<?> failing) {
        Throwable failure = failing.handle((result, thrown) -> thrown).join();
        assertThat(failure).isNotNull();
        return ((CinnabarException) CinnabarException.unwrap(failure)).code();
    }

    Address.Tcp address() {
        return (Address.Tcp) raft.address();
    }

    void start(List<Address.Tcp> cluster) {
        start(new RootSettings(Duration.ZERO, cluster), SnapshotPolicy.DEFAULT);
    }

    void start(RootSettings settings, SnapshotPolicy snapshots) {
        meters = new SimpleMeterRegistry();
        var context = new NodeContext(
                "root",
                data,
                8 << 20,
                new DiskSpace(data, null),
                ReplicationSettings.DEFAULT,
                network,
                meters,
                fatal::add);
        node = RootNode.start(context, RETENTION, settings, raft, null, snapshots);
    }

    /** As with {@code --join}. */
    void startJoining() {
        start(new RootSettings(Duration.ZERO, List.of(), true), SnapshotPolicy.DEFAULT);
    }

    Administration administration() {
        return node;
    }

    void stop() {
        if (node != null) node.close();
        node = null;
    }

    boolean isRunning() {
        return node != null;
    }

    boolean isLeader() {
        return isRunning() && (Boolean) status().details().get("leader");
    }

    NodeStatus status() {
        return node.status();
    }

    Reads reads() {
        return node.reads();
    }

    CompletableFuture<WriteResult> submit(WriteRequest request) {
        return node.writes().orElseThrow().write(request);
    }

    Upload upload(WriteRequest withoutValue) {
        return node.writes().orElseThrow().upload(withoutValue).orElseThrow();
    }

    WriteResult write(WriteRequest request) {
        return patiently(() -> submit(request).join());
    }

    /** Null if the key is absent. */
    @Nullable
    String read(String key) {
        List<Item> items = reads().read(List.of(Key.of(key))).join().items();
        return items.isEmpty() || items.get(0) == null
                ? null
                : new String(items.get(0).value(), UTF_8);
    }

    double count(String name, String... tags) {
        return meters.get(name).tags(tags).counter().count();
    }

    @Override
    public void close() {
        stop();
        if (raft != null) raft.close();
        network.close();
        assertThat(fatal).isEmpty();
    }

    private static boolean isTransient(Throwable failure) {
        return CinnabarException.unwrap(failure) instanceof CinnabarException known
                && (known.code() == ErrorCode.UNAVAILABLE || known.code() == ErrorCode.OUTCOME_UNKNOWN);
    }
}
