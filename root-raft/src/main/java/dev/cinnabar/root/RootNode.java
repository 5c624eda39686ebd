package dev.cinnabar.root;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Role;
import dev.cinnabar.core.admin.Administration;
import dev.cinnabar.core.admin.Backups;
import dev.cinnabar.core.admin.Feature;
import dev.cinnabar.core.admin.Features;
import dev.cinnabar.core.admin.Members;
import dev.cinnabar.core.admin.Mirroring;
import dev.cinnabar.core.admin.Positions;
import dev.cinnabar.core.admin.Producers;
import dev.cinnabar.core.admin.Rollout;
import dev.cinnabar.core.counts.CountFeed;
import dev.cinnabar.core.fleet.Fleet;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.write.Writes;
import dev.cinnabar.replica.ReplicaService;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.fleet.Surveyor;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.root.backup.RootBackups;
import dev.cinnabar.root.members.RootMembers;
import dev.cinnabar.root.mirror.MirrorOrigin;
import dev.cinnabar.root.mirror.RootMirroring;
import dev.cinnabar.root.raft.Group;
import dev.cinnabar.root.raft.Leader;
import dev.cinnabar.root.raft.Member;
import dev.cinnabar.root.raft.SnapshotPolicy;
import dev.cinnabar.root.state.Applier;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.state.Retention;
import io.micrometer.core.instrument.Gauge;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Optional;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One member of a root. */
public final class RootNode implements Node, Administration {
    /** How often freshness is renewed and the Raft log's growth is looked at. */
    private static final Duration TICK = Duration.ofMillis(250);

    private final DataDirectory data;
    private final Store store;

    private final ScheduledExecutorService timer = quietTimer();
    private final WritePath writes;
    private final RootBackups backups;
    private final Member member;
    private final RootOrigin origin;
    private final MirrorOrigin served;
    private final RootMirroring mirroring;
    private final RootMembers members;
    private final AtomicBoolean closed = new AtomicBoolean();
    private final CrossCheck crossCheck;
    private volatile @Nullable ReplicaService replica;
    private volatile @Nullable Surveyor fleet;

    private RootNode(
            NodeContext context,
            DataDirectory data,
            Store store,
            RootSettings settings,
            Group group,
            SnapshotPolicy snapshots) {
        this.data = data;
        this.store = store;

        writes = new WritePath(context, store, settings.batchWindow(), timer);
        Applier applier = writes.applier();
        member = new Member(context, data, store, applier, writes::now, group, snapshots, timer);
        origin = new RootOrigin(store, member::catchUp, applier::rollout, new Newcomer(data, store)::caughtUp, timer);
        served = new MirrorOrigin(origin, store, applier);
        mirroring = new RootMirroring(
                store, applier, served, () -> origin.committedIndex(0), writes::require, writes::submit);
        backups = new RootBackups(store, origin, timer);
        members = new RootMembers(context, member, store, () -> notReady() == null, applier::features, timer);
        members.colleagues().answerWith(() -> Optional.ofNullable(fleet));
        crossCheck = new CrossCheck(store, writes::submit, this::checkDeeply, context.meters());
        applier.onCrossCheck(crossCheck::compare);
        gauge("leader", "1 if this member is the leader", () -> member.leads() ? 1 : 0, context);
        gauge("leader.known", "1 if this member knows of a leader", () -> member.leader() == null ? 0 : 1, context);
        gauge("term", "The Raft term", member::term, context);
        gauge(
                "applied",
                "The last Raft entry in this member's store",
                () -> applier.position().index(),
                context);
    }

    /**
     * Starts a member. A group of one is ready when this returns; a larger one, once it has caught up with a leader.
     * The caller closes the listeners and the network, after the node.
     *
     * @param raft bound to this member's address in the cluster; a group of one needs none
     * @param peer where replicas follow this member, if any do
     */
    public static RootNode start(
            NodeContext context,
            Retention retention,
            RootSettings settings,
            @Nullable Listener raft,
            @Nullable Listener peer) {
        return start(context, retention, settings, raft, peer, SnapshotPolicy.DEFAULT);
    }

    static RootNode start(
            NodeContext context,
            Retention retention,
            RootSettings settings,
            @Nullable Listener raft,
            @Nullable Listener peer,
            SnapshotPolicy snapshots) {
        Group group = settings.group(raft == null ? null : raft.address());
        DataDirectory data = DataDirectory.open(context.data(), Role.ROOT);
        Store store = null;
        RootNode node = null;
        try {
            store = new Store(data, context.memoryBytes());
            node = new RootNode(context, data, store, settings, group, snapshots);
            node.join(raft);
            node.serve(new ReplicaService(context, data, store, retention, node.served, peer));
            return node;
        } catch (RuntimeException e) {
            if (node != null) {
                node.close();
            } else {
                if (store != null) store.close();
                data.close();
            }
            throw e;
        }
    }

    @Override
    public Reads reads() {
        return requireNonNull(replica).reads();
    }

    @Override
    public Optional<Writes> writes() {
        return Optional.of(writes);
    }

    @Override
    public Optional<Administration> administration() {
        return Optional.of(this);
    }

    @Override
    public Optional<CountFeed> counts() {
        return Optional.of(requireNonNull(replica).counts());
    }

    @Override
    public Producers producers() {
        return writes.producers();
    }

    @Override
    public Members members() {
        return members;
    }

    @Override
    public Backups backups() {
        return backups;
    }

    @Override
    public Features features() {
        return members.features(writes::submit);
    }

    @Override
    public Rollout rollout() {
        return new RootRollout(
                writes.applier()::rollout,
                order -> writes.require(Feature.ROLLOUT, "an order to the delayed rings")
                        .thenCompose(enabled -> writes.submit(order)),
                () -> origin.committedIndex(0));
    }

    @Override
    public Positions positions() {
        return () ->
                origin.committedIndex(0).thenApply(index -> writes.applier().positions());
    }

    @Override
    public Mirroring mirroring() {
        return mirroring;
    }

    @Override
    public Fleet fleet() {
        return requireNonNull(fleet);
    }

    @Override
    public NodeStatus status() {
        Leader leader = member.leader();
        var details = new LinkedHashMap<String, Object>();
        details.put("leader", leader != null && leader.isSelf());
        details.put("term", member.term());
        if (leader != null && !leader.address().equals(Group.NO_ADDRESS))
            details.put("leader_address", leader.address().toString());
        mirroring.describe(details);
        String problem = crossCheck.problem();
        if (problem == null) problem = member.room().problem();
        if (problem == null) problem = member.trouble();
        if (problem == null) problem = mirroring.problem();
        return requireNonNull(replica).status(null, notReady(), problem, details);
    }

    @Override
    public void close() {
        if (closed.getAndSet(true)) return;
        members.resign();
        boolean quiet = writes.close();
        quiet &= mirroring.stop();
        backups.close();
        origin.close();
        ReplicaService service = replica;
        if (service != null) service.close();
        quiet &= Threads.stop(timer);
        // A store that is still in use stays open and locked until the process ends.
        if (!member.stop() || !quiet) return;
        store.close();
        data.close();
    }

    private void join(@Nullable Listener raft) {
        writes.start(member, origin, features());
        member.start(raft, leader -> {
            writes.leaderChanged(leader);
            origin.leaderChanged();
        });
        Threads.every(timer, TICK, "confirm the leader", origin::refresh);
        Threads.every(timer, TICK, "take a Raft snapshot", member::snapshotIfDue);
        Threads.every(timer, TICK, "answer the readers of a mirror", served::review);
        members.start();
        // Only a long replay outlasts this wait, and the status tells of that.
        if (member.membership().isAlone())
            origin.committedIndex(0).exceptionally(notYet -> 0L).join();
    }

    private void serve(ReplicaService service) {
        replica = service;
        service.reportAsMirror(mirroring::isMirror);
        origin.onOrder(service::announce);
        writes.applier()
                .onMirrorMove(() -> timer.execute(() -> {
                    served.review();
                    service.announce();
                }));
        Surveyor surveyor = service.surveyor(this::status);
        surveyor.passOnTo(members.colleagues());
        fleet = surveyor;
        Threads.every(timer, CrossCheck.PERIOD, "propose a cross-check", () -> {
            if (member.leads() && writes.applier().features().contains(Feature.CROSS_CHECK)) crossCheck.propose();
        });
    }

    private void checkDeeply() {
        ReplicaService service = replica;
        if (service != null) service.deepCheck().begin();
    }

    private @Nullable String notReady() {
        String exclusion = member.membership().exclusion();
        if (exclusion != null) return exclusion;
        if (member.leader() == null)
            return "no Raft leader is known; most of the root's members must be up and reach each other";
        return origin.freshness().asOfMillis() == 0
                ? "this member is catching up with the leader"
                : mirroring.notReady();
    }

    private static void gauge(String name, String description, Supplier<Number> value, NodeContext context) {
        Gauge.builder("cinnabar.raft." + name, value).description(description).register(context.meters());
    }

    /** Raft's threads go on reporting events while it stops, so this timer drops late tasks instead of throwing. */
    private static ScheduledExecutorService quietTimer() {
        var timer = new ScheduledThreadPoolExecutor(1, Threads.named("root"), new ThreadPoolExecutor.DiscardPolicy());
        timer.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
        return timer;
    }
}
