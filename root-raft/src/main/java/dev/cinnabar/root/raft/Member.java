package dev.cinnabar.root.raft;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.alipay.sofa.jraft.NodeManager;
import com.alipay.sofa.jraft.Status;
import com.alipay.sofa.jraft.closure.ReadIndexClosure;
import com.alipay.sofa.jraft.core.NodeImpl;
import com.alipay.sofa.jraft.entity.PeerId;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.root.log.RaftLog;
import dev.cinnabar.root.state.Applier;
import dev.cinnabar.root.state.Moment;
import dev.cinnabar.root.state.Position;
import dev.cinnabar.root.state.RaftEntry;
import dev.cinnabar.root.transport.Answer;
import dev.cinnabar.root.transport.Caller;
import dev.cinnabar.root.transport.Identity;
import dev.cinnabar.root.transport.Kind;
import dev.cinnabar.root.transport.Packet;
import dev.cinnabar.root.transport.Receiver;
import dev.cinnabar.root.transport.Transport;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.files.DataDirectory;
import io.micrometer.core.instrument.Counter;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** This node as a member of its Raft group. Only {@link #start}, {@link #snapshotIfDue} and {@link #stop} block. */
public final class Member {
    private static final long STOP_SECONDS = 30;
    private static final Logger LOG = LoggerFactory.getLogger(Member.class);

    private final Applier applier;
    private final RaftFiles files;
    private final RaftLog log;
    private final VoteFile vote;
    private final Consumer<Throwable> onFatal;
    private final ExecutorService workers = Threads.pool("raft-worker", 4, 64);
    private final Transport transport;
    private final MemberOptions options;
    private final NodeImpl node;
    private final Membership membership;
    private final Room room;
    private final Proposals proposals;
    private final Succession succession;
    private final Patience patience;
    private final Snapshots snapshots;
    private final Counter leaders;
    private final Map<Kind, Function<Packet, CompletableFuture<Packet>>> handlers = new ConcurrentHashMap<>();
    private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
    private volatile Consumer<@Nullable Leader> onLeader = unheard -> {};
    private volatile @Nullable Leader leader;
    private volatile boolean initialized;
    private volatile boolean running;

    /** {@code timer} must drop, rather than throw at, what it is given after it has stopped. */
    public Member(
            NodeContext context,
            DataDirectory data,
            Store store,
            Applier applier,
            Supplier<Moment> clock,
            Group group,
            SnapshotPolicy policy,
            ScheduledExecutorService timer) {

        this.applier = applier;
        onFatal = context.onFatal();
        files = RaftFiles.open(data, group, store, applier);
        PeerId self = Group.peerId(group.self());
        // JRaft lists the nodes of a process by this name. Nothing else reads it, and no two may share it.
        node = new NodeImpl("root-" + Long.toHexString(new SecureRandom().nextLong()), self);
        membership = new Membership(node, group, files, store);
        room = new Room(context.disk());
        vote = new VoteFile(files.vote(), candidate -> !candidate.equals(self) || mayStand(), this::fail);
        transport = new Transport(
                new Identity(group.self(), membership::claimed, this::database, () -> Seed.origin(store)),
                context.network());
        log = new RaftLog(files.log(), this::fail);
        options = new MemberOptions(group, files, log, vote, transport, workers);
        proposals = new Proposals(node, transport, membership, room, clock, workers);
        succession = new Succession(node, proposals, workers);
        patience = new Patience(node, membership, timer);
        snapshots = new Snapshots(store, applier, policy, room, workers, context.meters());
        options.setFsm(new RootMachine(group.self(), applier, snapshots, new MachineEvents()));
        leaders = Counter.builder("cinnabar.raft.leader.changes")
                .description("Leaders that this member has known")
                .register(context.meters());
    }

    /** Joins the group. {@code onLeader} hears of each change, in order with the entries applied, and must not block. */
    public void start(@Nullable Listener listener, Consumer<@Nullable Leader> onLeader) {
        this.onLeader = onLeader;
        NodeManager.getInstance().addAddress(node.getServerId().getEndpoint());
        try {
            initialized = node.init(options);
            if (!initialized) fail(cannotStart("its log or snapshot does not open"));
        } catch (RuntimeException e) {
            fail(cannotStart(CinnabarException.describe(e)));
        }
        synchronized (failure) {
            Throwable cause = failure.get();
            if (cause instanceof CinnabarException known) throw known;
            if (cause != null) throw cannotStart(CinnabarException.describe(cause));
            running = true;
        }
        membership.takeUp();
        if (!membership.isAlone()) patience.hurry();
        if (listener != null) transport.serve(listener, new Requests());
    }

    public @Nullable Leader leader() {
        return leader;
    }

    public boolean leads() {
        Leader known = leader;
        return known != null && known.isSelf();
    }

    public Membership membership() {
        return membership;
    }

    public Room room() {
        return room;
    }

    /** As leader, makes way for another member. True once that one leads. The future never fails, and ends in seconds. */
    public CompletableFuture<Boolean> handTo(Address.Tcp successor) {
        return succession.handTo(successor);
    }

    public long term() {
        return vote.getTerm();
    }

    /** What keeps this member from reaching others, if anything. */
    public @Nullable String trouble() {
        return transport.trouble();
    }

    /** Asks {@code leader} to commit the batch. The future never fails, but only its caller bounds the wait. */
    public CompletableFuture<Fate> propose(Leader leader, RaftEntry.Batch batch) {
        return proposals.propose(leader, batch);
    }

    /**
     * Raft's read-index: true once this member has applied all that was committed before the call, and
     * false if no leader with a majority vouches for it. Only its caller bounds the wait.
     */
    public CompletableFuture<Boolean> catchUp() {
        if (!running) return completedFuture(false);
        var caughtUp = new CompletableFuture<Boolean>();
        try {
            // With a timeout of its own, JRaft would start a thread that wakes every millisecond.
            node.readIndex(new byte[0], new ReadIndexClosure(-1) {
                @Override
                public void run(Status status, long index, byte[] context) {
                    caughtUp.complete(status.isOk());
                }
            });
        } catch (IllegalStateException stopping) {
            caughtUp.complete(false);
        }
        return caughtUp;
    }

    /** Calls another member. The future never fails. */
    public CompletableFuture<Answer> call(Address.Tcp member, Packet request, Duration timeout) {
        var answer = new CompletableFuture<Answer>();
        if (!transport.call(member, request, timeout, answer::complete)) {
            answer.complete(new Answer.NotSent("this member is stopping"));
        }
        return answer;
    }

    /** Answers other members' calls of a kind that is not Raft's own. The handler must not block. */
    public void answer(Kind kind, Function<Packet, CompletableFuture<Packet>> handler) {
        handlers.put(kind, handler);
    }

    public void snapshotIfDue() {
        if (running && snapshots.isDue()) node.snapshot(null);
    }

    /** Returns false if some thread may still be using the store. */
    public boolean stop() {
        running = false;
        // After a failed start JRaft's threads are idle, and it would wait forever for those that it never began.
        boolean quiet = !initialized || stopNode();
        transport.close();
        quiet &= Threads.stop(workers);
        if (quiet) log.shutdown();
        else LOG.warn("Raft did not stop in time");
        return quiet;
    }

    /** A new leader begins with an entry in its log, which takes room. */
    private boolean mayStand() {
        return membership.mayStand() && (room.holds(0) || membership.refresh().size() == 1);
    }

    private boolean stopNode() {
        var stopped = new CountDownLatch(1);
        node.shutdown(status -> stopped.countDown());
        try {
            return stopped.await(STOP_SECONDS, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    private @Nullable DatabaseId database() {
        return applier.founded();
    }

    /** The first failure ends the process; or the start, which reports it instead. */
    private void fail(Throwable cause) {
        synchronized (failure) {
            if (!failure.compareAndSet(null, cause) || !running) return;
        }
        onFatal.accept(cause);
    }

    private CinnabarException cannotStart(String why) {
        return new CinnabarException(
                ErrorCode.CANNOT_START,
                "cannot start Raft in %s: %s; check the disk and its free space, or give the member an empty data directory"
                        .formatted(files.directory(), why));
    }

    private final class MachineEvents implements RootMachine.Events {
        @Override
        public void leaderChanged(@Nullable Leader next) {
            if (next != null) {
                // Every earlier entry is applied by now, and no write is taken before this one is on its way.
                if (next.isSelf() && database() == null)
                    proposals.append(next.term(), new RaftEntry.Create(DatabaseId.random()));
                if (next.isSelf()) membership.led();
                patience.relax();
                leaders.increment();
            }
            leader = next;
            onLeader.accept(next);
            if (next != null) succession.leaderChanged(next);
            if (membership.isAlone() || !running) return;
            if (next == null) LOG.warn("no Raft leader is known");
            else LOG.info("{} leads Raft term {}", next.isSelf() ? "this member" : next.address(), next.term());
        }

        @Override
        public void committed(Position position) {
            if (!membership.isAlone()) proposals.announce(position);
        }

        @Override
        public void failed(Throwable cause) {
            fail(cause);
        }
    }

    private final class Requests implements Receiver {
        private final RaftRequests raft = new RaftRequests(node, room, workers);

        @Override
        public void receive(Caller caller, Packet request, Consumer<Packet> reply) {
            var handler = handlers.get(request.kind());
            if (handler != null) handler.apply(request).thenAccept(reply);
            else if (request.kind() == Kind.FORWARD) proposals.receive(leader, caller.address(), request, reply);
            else if (request.kind() == Kind.REQUEST_VOTE && mayHaveForgotten(caller)) RaftRequests.abstain(reply);
            else raft.receive(request, reply);
        }

        /**
         * An empty member that meets a database may have lost its disk, and with it entries that it had acknowledged. Its
         * vote could elect a member that lacks them.
         */
        private boolean mayHaveForgotten(Caller candidate) {
            return candidate.hasDatabase() && database() == null && log.getLastLogIndex() == 0;
        }

        @Override
        public void hungUp(Address.Tcp member) {
            Leader known = leader;
            if (known == null || known.address().equals(member)) patience.hurry();
        }
    }
}
