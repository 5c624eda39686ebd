package dev.cinnabar.root;

import static dev.cinnabar.root.TestMember.eventually;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Head;
import dev.cinnabar.root.raft.SnapshotPolicy;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Several roots in this process. */
final class TestCluster implements AutoCloseable {
    final List<TestMember> members = new ArrayList<>();
    private final SnapshotPolicy snapshots;

    /** A member on each host, none of them started. */
    TestCluster(Path directory, SnapshotPolicy snapshots, String... hosts) {
        this.snapshots = snapshots;
        for (String host : hosts) members.add(new TestMember(directory.resolve("root-" + members.size()), host));
    }

    static TestCluster ofThree(Path directory) {
        return new TestCluster(directory, SnapshotPolicy.DEFAULT, "127.0.0.1", "127.0.0.1", "127.0.0.1");
    }

    List<Address.Tcp> addresses() {
        return members.stream().map(TestMember::address).toList();
    }

    TestCluster startAll() {
        members.forEach(this::start);
        awaitEqualHeads();
        return this;
    }

    void start(TestMember member) {
        member.start(new RootSettings(Duration.ZERO, addresses()), snapshots);
    }

    TestMember leader() {
        return eventually()
                .until(() -> members.stream().filter(TestMember::isLeader).findFirst(), Optional::isPresent)
                .orElseThrow();
    }

    TestMember follower() {
        TestMember leader = leader();
        return running().filter(member -> !member.equals(leader)).findFirst().orElseThrow();
    }

    /** Waits until every running member is ready and all stand at one head. */
    Head awaitEqualHeads() {
        Callable<Set<Head>> heads = () -> running()
                .map(TestMember::status)
                .map(status -> status.notReady() == null ? status.head() : null)
                .collect(Collectors.toCollection(HashSet::new));
        return eventually()
                .until(heads, found -> found.size() == 1 && !found.contains(null))
                .iterator()
                .next();
    }

    @Override
    public void close() {
        members.forEach(TestMember::stop);
        members.forEach(TestMember::close);
    }

    private Stream<TestMember> running() {
        return members.stream().filter(TestMember::isRunning);
    }
}
