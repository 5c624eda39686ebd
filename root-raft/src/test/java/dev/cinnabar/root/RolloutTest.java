package dev.cinnabar.root;

import static dev.cinnabar.root.Requests.put;
import static dev.cinnabar.root.Requests.write;
import static dev.cinnabar.root.TestMember.codeOf;
import static dev.cinnabar.root.TestMember.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.admin.Rollout;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.core.rollout.RolloutOrder;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.root.raft.SnapshotPolicy;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RolloutTest {
    @TempDir
    Path directory;

    @Test
    void ordersTakeNoIndexAndOutlastARestart() {
        try (var root = new TestMember(directory, null)) {
            root.start(List.of());
            root.write(write(put("a", "bad")));
            long before = System.currentTimeMillis();

            Rollout.Result held = order(root, new RolloutOrder.Hold("errors"));
            RolloutState.Hold hold = held.state().hold();
            assertThat(held.changed()).isTrue();
            assertThat(hold).extracting("index", "reason").containsExactly(1L, "errors");
            assertThat(hold.sinceMillis()).isBetween(before, System.currentTimeMillis());
            assertThat(root.status().rollout().state())
                    .as("what its heartbeats say")
                    .isEqualTo(held.state());
            assertThat(order(root, new RolloutOrder.Hold("again")))
                    .isEqualTo(new Rollout.Result(1, false, held.state()));

            root.stop();
            root.start(List.of());
            assertThat(root.administration().rollout().state().join()).isEqualTo(held.state());
            assertThat(root.write(write(put("a", "good"))).index()).isEqualTo(2);
            assertThat(codeOf(root.administration().rollout().order(new RolloutOrder.Release(3))))
                    .isEqualTo(ErrorCode.CONFLICT);
            assertThat(order(root, new RolloutOrder.Release(1)).state().releasedThrough())
                    .isEqualTo(1);
            assertThat(order(root, RolloutOrder.Release.ALL).state())
                    .isEqualTo(new RolloutState(3, hold, 2, List.of()));
            assertThat(order(root, new RolloutOrder.Resume()).state())
                    .isEqualTo(new RolloutState(4, null, 2, List.of(new RolloutState.Span(hold.sinceMillis(), 2))));
        }
    }

    @Test
    void aMemberThatMissedAHoldLearnsOfItFromASnapshotBeforeItTellsOfTheRollout() {
        String host = "127.0.0.1";
        try (var cluster =
                new TestCluster(directory, new SnapshotPolicy(10, Long.MAX_VALUE), host, host, host).startAll()) {
            order(cluster.leader(), new RolloutOrder.Resume());
            TestMember away = cluster.follower();
            away.stop();
            RolloutState held =
                    order(cluster.follower(), new RolloutOrder.Hold("")).state();
            var count = new AtomicInteger();
            eventually().until(() -> {
                cluster.leader().write(write(put("key", "value " + count.incrementAndGet())));
                return cluster.members.stream()
                        .filter(TestMember::isRunning)
                        .allMatch(member -> member.count("cinnabar.raft.snapshots", "event", "saved") >= 3);
            });

            cluster.start(away);
            RolloutNews first = eventually()
                    .pollDelay(Duration.ZERO)
                    .until(() -> away.status().rollout(), Objects::nonNull);

            assertThat(held.isHeld()).isTrue();
            assertThat(first.state()).isEqualTo(held);
            eventually().until(() -> away.count("cinnabar.raft.snapshots", "event", "installed") > 0);
        }
    }

    /** Orders can be repeated, and a starved machine may hold an election at any time. */
    private static Rollout.Result order(TestMember member, RolloutOrder order) {
        return eventually()
                .pollDelay(Duration.ZERO)
                .ignoreExceptions()
                .until(() -> member.administration().rollout().order(order).join(), Objects::nonNull);
    }
}
