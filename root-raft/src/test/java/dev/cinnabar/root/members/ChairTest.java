package dev.cinnabar.root.members;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.admin.Lineup;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.ReplicationSettings;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.root.raft.Group;
import dev.cinnabar.root.raft.Member;
import dev.cinnabar.root.raft.SnapshotPolicy;
import dev.cinnabar.root.state.Applier;
import dev.cinnabar.root.state.Moment;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DiskSpace;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChairTest {
    @Test
    void aNewcomerIsNotCalledJoiningWhileItsSurveyIsUnderWay(@TempDir Path directory) throws IOException {
        ScheduledExecutorService timer = Threads.timer("test");
        try (var network = new Network("test", 1);
                Listener raft = network.bind(new Address.Tcp("127.0.0.1", 0));
                var silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                var data = DataDirectory.open(directory, Role.ROOT);
                var store = new Store(data, 4 << 20)) {
            var context = new NodeContext(
                    "root",
                    directory,
                    0,
                    new DiskSpace(directory, null),
                    ReplicationSettings.DEFAULT,
                    network,
                    new SimpleMeterRegistry(),
                    fatal -> {});
            var self = (Address.Tcp) raft.address();
            var member = new Member(
                    context,
                    data,
                    store,
                    new Applier(store, (id, outcomes) -> {}),
                    () -> Moment.UNSET,
                    new Group(self, List.of(self)),
                    SnapshotPolicy.DEFAULT,
                    timer);
            var survey = new Survey(member, () -> new Report("root", 0, true, true, false, Optional.empty(), 1));
            var chair = new Chair(member, survey, Set::of, timer, Duration.ZERO);
            member.start(raft, leader -> {});
            try {
                await().atMost(Duration.ofMinutes(1)).until(() -> store.head() != null && member.leads());

                CompletableFuture<Lineup> answer = chair.carryOut(new Change(
                        Change.Action.ADD,
                        new Address.Tcp(silent.getInetAddress().getHostAddress(), silent.getLocalPort())));
                silent.accept().close();

                assertThatThrownBy(answer::join).hasMessageContaining("first start it with an empty --data");
            } finally {
                assertThat(member.stop()).isTrue();
            }
        } finally {
            timer.shutdownNow();
        }
    }
}
