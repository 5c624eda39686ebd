package dev.cinnabar.root.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Role;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.ReplicationSettings;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.root.Requests;
import dev.cinnabar.root.state.Applier;
import dev.cinnabar.root.state.Moment;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DiskSpace;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MemberTest {
    @Test
    void aStoreThatFailsStopsTheMemberAndAcknowledgesNothing(@TempDir Path directory) {
        var fatal = new CompletableFuture<Throwable>();
        var applied = new AtomicInteger();
        ScheduledExecutorService timer = Threads.timer("test");
        try (var network = new Network("test", 1);
                var data = DataDirectory.open(directory, Role.ROOT)) {
            var store = new Store(data, 4 << 20);
            var context = new NodeContext(
                    "root",
                    directory,
                    0,
                    new DiskSpace(directory, null),
                    ReplicationSettings.DEFAULT,
                    network,
                    new SimpleMeterRegistry(),
                    fatal::complete);
            var applier = new Applier(store, (id, outcomes) -> applied.incrementAndGet());
            var member = new Member(
                    context, data, store, applier, () -> Moment.UNSET, Group.OF_ONE, SnapshotPolicy.DEFAULT, timer);
            member.start(null, leader -> {});
            await().atMost(Duration.ofMinutes(1)).until(() -> store.head() != null && member.leader() != null);

            store.close();
            var batch = Requests.batch(0, Requests.write(Requests.put("a", "1")));
            assertThat(member.propose(member.leader(), batch).join()).isEqualTo(Fate.UNKNOWN);

            assertThat(fatal.join()).isInstanceOf(CinnabarException.class);
            assertThat(applied).hasValue(0);
            assertThat(member.stop()).isTrue();
        } finally {
            timer.shutdownNow();
        }
    }
}
