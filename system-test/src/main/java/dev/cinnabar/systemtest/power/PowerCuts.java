package dev.cinnabar.systemtest.power;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.store.files.Facts;
import dev.cinnabar.systemtest.Cluster;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;

/**
 * Cuts the power of a root of three at the moments when most depends on a sync. After a cut of all, only two come back:
 * what a majority has synced, any two must have between them.
 */
public final class PowerCuts {
    /** Something that was promised is gone. Any other exception is a member that does not come back, or the like. */
    static final class Loss extends RuntimeException {
        private static final long serialVersionUID = 1;

        Loss(String what) {
            super(what);
        }
    }

    private static final int SMALL_BYTES = 100;
    /** A few dozen of these fill a file of the Raft log. */
    private static final int BULKY_BYTES = 500_000;

    private static final int WRITES_BEFORE_CUT = 50;
    private static final int SNAPSHOT_BYTES = 2 << 20;
    private static final String SNAPSHOTS = "raft/snapshots";
    private static final String FIRST_LOG_FILE = "raft/log/000000000000000001.log";
    private static final int KILLED = 128 + 9;

    private final Cluster cluster;
    private final Map<NodeProcess, Disk> disks = new HashMap<>();
    /** The Raft term that each member was last seen in. */
    private final Map<NodeProcess, Long> terms = new HashMap<>();

    private final Writers writers = new Writers();
    private int cuts;

    public PowerCuts(Sandbox sandbox) throws IOException {
        Path library = Disk.compileLibrary(sandbox);
        cluster = Cluster.plan(sandbox, 3);
        for (NodeProcess member : cluster.roots()) {
            disks.put(member, new Disk(member, library));
            member.variable("CINNABAR_JAVA_OPTS", "-XX:TieredStopAtLevel=1 -Dcinnabar.snapshotBytes=" + SNAPSHOT_BYTES);
        }
    }

    /** It needs a C compiler. */
    public static boolean isPossible(Sandbox sandbox) {
        return sandbox.shell("command -v cc").run().status() == 0;
    }

    /** Throws at the first finding. */
    public void run() throws IOException {
        bringUp(cluster.roots());
        NodeProcess leader = cluster.leader();
        List<NodeProcess> followers = cluster.rootsOtherThan(leader);
        cutAmidWrites();

        bringUp(followers);
        cutAtOwnSnapshot(followers);

        bringUp(followers);
        cutAtReceivedSnapshot(leader);

        bringUp(List.of(leader));
        cutAmidWrites();

        bringUp(List.of(leader, followers.get(0)));
    }

    public int cuts() {
        return cuts;
    }

    public int acknowledged() {
        return writers.acknowledged();
    }

    /** The stores sync once a second, so the latest writes are only in the Raft logs. */
    private void cutAmidWrites() throws IOException {
        writers.start(cluster.roots(), SMALL_BYTES);
        writers.awaitMore(WRITES_BEFORE_CUT);
        cut(cluster.roots());
        writers.join();
    }

    /** By then the earliest writes are in no Raft log, and the new snapshot has only just replaced the old. */
    private void cutAtOwnSnapshot(List<NodeProcess> members) throws IOException {
        writers.start(members, BULKY_BYTES);
        for (NodeProcess member : members) {
            Path file = disk(member).data().resolve(FIRST_LOG_FILE);
            await(member, "has dropped the start of its Raft log", () -> !Files.exists(file));
        }
        for (NodeProcess member : members) disk(member).killAtSyncOf(SNAPSHOTS);
        cutOnceOneIsKilled(members);
        writers.join();
    }

    /** The others no longer have the log that this member lacks. */
    private void cutAtReceivedSnapshot(NodeProcess behind) throws IOException {
        disk(behind).killAtSyncOf(SNAPSHOTS);
        behind.start();
        cutOnceOneIsKilled(List.of(behind));
    }

    private void cutOnceOneIsKilled(List<NodeProcess> members) throws IOException {
        Wait.until(
                "one of " + members + " has a new snapshot",
                () -> !members.stream().allMatch(NodeProcess::isRunning));
        cut(members);
    }

    private void cut(List<NodeProcess> members) throws IOException {
        // All at once, so that none has time to sync what another has acknowledged.
        for (NodeProcess member : members) {
            if (member.isRunning()) ProcessHandle.of(member.process().pid()).ifPresent(ProcessHandle::destroyForcibly);
        }
        for (NodeProcess member : members) {
            if (member.process().awaitExit(Sandbox.PATIENCE).status() != KILLED) throw endedByItself(member);
        }
        cuts++;
        for (NodeProcess member : members) {
            disk(member).loseUnsynced();
            if (Files.exists(disk(member).data().resolve("joining")))
                throw new Loss("at cut %d, %s forgot that it had caught up".formatted(cuts, member));
            long seen = requireNonNull(terms.get(member));
            long kept = Facts.read(
                            disk(member).data().resolve("raft/vote"),
                            facts -> Long.valueOf(Facts.required(facts, "term")))
                    .orElse(0L);
            if (kept < seen)
                throw new Loss("at cut %d, %s went back from term %d to %d".formatted(cuts, member, seen, kept));
        }
    }

    /** Starts them, and holds each to every write so far. */
    private void bringUp(List<NodeProcess> members) throws IOException {
        members.forEach(NodeProcess::start);
        for (NodeProcess member : members) {
            await(
                    member,
                    "has caught up with a leader",
                    () -> member.http()
                                    .get("/v1/list?limit=1&consistent=true&timeout=1s")
                                    .status()
                            == 200);
            member.awaitReady();
            terms.put(member, (long) member.metric("cinnabar_raft_term"));
            List<Writers.Receipt> missing = writers.missingFrom(member);
            if (!missing.isEmpty()) {
                throw new Loss("after cut %d, %s lacks %d of %d acknowledged writes, such as %s of index %d"
                        .formatted(
                                cuts,
                                member,
                                missing.size(),
                                acknowledged(),
                                missing.get(0).key(),
                                missing.get(0).index()));
            }
        }
    }

    private void await(NodeProcess member, String what, Callable<Boolean> condition) {
        Wait.until(member + " " + what, () -> {
            if (!member.isRunning()) throw endedByItself(member);
            return condition.call();
        });
    }

    private IllegalStateException endedByItself(NodeProcess member) {
        return new IllegalStateException(
                "after cut %d, %s ended by itself:%n%s".formatted(cuts, member, member.process()));
    }

    private Disk disk(NodeProcess member) {
        return requireNonNull(disks.get(member));
    }
}
