package dev.cinnabar.replication.follow;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.StepMark;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.link.Links;
import dev.cinnabar.replication.link.Routes;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.ring.Delay;
import dev.cinnabar.replication.ring.Membership;
import dev.cinnabar.replication.ring.Pacer;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Threads;
import dev.cinnabar.store.state.Change;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a store in step with an upstream, on a thread of its own: it carries out what
 * {@link UpstreamChoice} decides, and is the store's only source of transactions.
 */
public final class Follower implements Links.Observer, AutoCloseable {
    private static final long TICK_MILLIS = 250;
    private static final long RETRY_MILLIS = 500;
    private static final long DISK_RETRY_MILLIS = 5000;
    /** A record goes to the engine's own log and then to its tables, and a replica keeps each value twice. */
    private static final int DISK_BYTES_PER_BYTE = 4;

    private static final Logger LOG = LoggerFactory.getLogger(Follower.class);

    private final Store store;
    private final Links links;
    private final Routes routes;
    private final Membership membership;
    private final Pacer pacer;
    private final Allegiance allegiance;
    private final DiskGate gate;
    private final UpstreamChoice choice;
    private final Divergence divergence;
    private final Copier copier;
    private final Intake intake;
    private final AsOfNote note;
    private final Gathering gathering = new Gathering(System.nanoTime());
    private final UpstreamOrigin origin;
    private final Semaphore wakeups = new Semaphore(0);
    private final AtomicBoolean news = new AtomicBoolean(true);
    private final ExecutorService thread = Threads.pool("follower", 1, 1);
    private volatile @Nullable Subscription subscription;
    private volatile @Nullable String problem = "connecting to an upstream";
    private volatile @Nullable String warning;
    private volatile boolean hasSource;
    private volatile long settledIndex = -1;
    private Staleness staleness;
    private @Nullable DatabaseId foreign;
    private Runnable onFreshness = () -> {};
    private UpstreamChoice.Plan plan = new UpstreamChoice.Wait("");
    private long plannedMillis;
    private long progressMillis;
    private long pausedUntilMillis = Long.MIN_VALUE;

    private long warnedMillis = -UpstreamChoice.STALE_MILLIS;

    /**
     * @param adopted a database whose copy replaces any other here, once an upstream holds it
     * @param beforeCommit sees the changes of each write just before readers can
     */
    public Follower(
            NodeContext context,
            Store store,
            Links links,
            Routes routes,
            @Nullable DatabaseId adopted,
            Consumer<List<Change>> beforeCommit) {
        this(context, store, links, routes, adopted, Membership.of(context.data(), links, Delay.NONE), beforeCommit);
    }

    /** Likewise, for a node that may have a delay of its own. */
    public Follower(
            NodeContext context,
            Store store,
            Links links,
            Routes routes,
            @Nullable DatabaseId adopted,
            Membership membership,
            Consumer<List<Change>> beforeCommit) {
        this.store = store;
        this.links = links;
        this.routes = routes;
        this.membership = membership;
        pacer = Pacer.of(store, membership.delay(), beforeCommit, context.meters());
        allegiance = new Allegiance(adopted);
        gate = new DiskGate(context.disk());
        choice = new UpstreamChoice(links.self(), allegiance, membership::objection);
        divergence = new Divergence(store, routes, context.meters());
        copier = new Copier(store, context.replication().copies(), membership.delay(), context.meters());
        origin = new UpstreamOrigin(links.self().role());
        intake = new Intake(store.contents(), wakeups::release, context.meters());
        note = new AsOfNote(store);
        staleness = new Staleness(note.millis());
        publish(null);
        links.refuseDatabases(other -> allegiance.objection(store.head(), other));
        store.onOtherDatabase(this::forgetOldDatabase);
        links.observe(this);
    }

    /** {@code onFreshness} runs after each heartbeat from upstream has been taken in. */
    public void start(Runnable onFreshness, Consumer<Throwable> onFatal) {
        this.onFreshness = onFreshness;
        CompletableFuture.runAsync(this::run, thread).whenComplete((done, bug) -> {
            if (bug != null) onFatal.accept(CinnabarException.unwrap(bug));
        });
    }

    public UpstreamOrigin origin() {
        return origin;
    }

    /** The address being followed, or null. */
    public @Nullable String upstream() {
        Upstream followed = origin.upstream();
        return followed == null ? null : followed.address().toString();
    }

    /** Why it is not following, or why following does not lead to the right root; null if all is well. */
    public @Nullable String problem() {
        String stopped = problem;
        if (stopped == null) stopped = pacer.problem();
        return stopped != null ? stopped : warning;
    }

    /** The last transaction that has arrived, once all of those that are due have been applied. Until then, -1. */
    long settledIndex() {
        return settledIndex;
    }

    /** Whether its last attempt to follow or to copy went well. */
    boolean hasSource() {
        return hasSource;
    }

    /** Whether it has stopped until its disk has room. */
    public boolean lacksRoom() {
        return gate.isShut();
    }

    @Override
    public void changed() {
        news.set(true);
        wakeups.release();
    }

    @Override
    public void notice(Session from, Message notice) {
        Subscription current = subscription;
        if (current != null && current.upstream().session() == from) current.notice(notice);
    }

    /** Close the links first, so that no request is waited for. */
    @Override
    public void close() {
        thread.shutdown();
        wakeups.release();
        Threads.stop(thread);
    }

    private void run() {
        while (!thread.isShutdown()) {
            boolean replan = news.getAndSet(false) || nowMillis() - plannedMillis >= TICK_MILLIS;
            if (replan) plan();
            boolean busy = act();
            busy |= applyDue();
            if (replan) onFreshness.run();
            if (!busy) sleep();
        }
        copier.close();
        if (!gate.isShut()) note.write(staleness.asOfMillis());
    }

    private void plan() {
        Upstream current = upstreamOf(plan);
        plannedMillis = nowMillis();
        // Without room it has no upstream, which also tells the nodes below to look for a better one.
        String noRoom = gate.look();
        membership.observe(store.head() == null, plannedMillis);
        plan = noRoom != null ? new UpstreamChoice.Wait(noRoom) : choose(current);
        Upstream followed = plan instanceof UpstreamChoice.Follow follow ? follow.upstream() : null;
        Subscription open = subscription;
        if (open != null
                && (followed == null || followed.session() != open.upstream().session())) unsubscribe();
        if (noRoom != null) problem = noRoom;
        else if (plan instanceof UpstreamChoice.Wait wait) waiting(wait.why());
        copier.tick();
        noticeForeign(followed);
        publish(followed);
        if (!gate.isShut()) note.advance(staleness.asOfMillis());
    }

    private UpstreamChoice.Plan choose(@Nullable Upstream current) {
        Head own = store.head();
        // The first upstream to answer may be ahead of the ring that another is in.
        if (own == null && !membership.isInformed()) return new UpstreamChoice.Wait("");
        var held = new UpstreamChoice.Holdings(
                own,
                store.damage() != null,
                copier.head(),
                own == null ? 0 : pacer.received(own).index());
        return choice.choose(routes.groups(), held, current == null ? null : current.nodeId(), plannedMillis);
    }

    /** Returns true if there may be more to do at once. */
    private boolean act() {
        Upstream upstream = upstreamOf(plan);
        hasSource = upstream != null && nowMillis() >= pausedUntilMillis;
        if (upstream == null || !hasSource) return false;
        try {
            if (plan instanceof UpstreamChoice.Follow) return follow(upstream);
            if (!hasRoomFor(LogMessage.BATCH_BYTES) || copier.step(upstream)) news.set(true);
            else problem = copier.progress();
        } catch (CinnabarException e) {
            unsubscribe();
            if (e.code() == ErrorCode.DAMAGED) divergence.rejected();
            long pause = e.code() == ErrorCode.DAMAGED ? UpstreamChoice.STALE_MILLIS : RETRY_MILLIS;
            choice.refuse(upstream.nodeId(), "cannot be followed: " + e.getMessage(), nowMillis() + pause);
            news.set(true);
        }
        return true;
    }

    private boolean follow(Upstream upstream) {
        Head own = pacer.received(requireNonNull(store.head()));
        Subscription open = subscription;
        if (open == null) open = subscribe(upstream, own);
        if (pacer.isFull()) {
            // Unacknowledged, the upstream stops at the end of its window.
            progressMillis = nowMillis();
            return false;
        }
        if (intake.isEmpty()) receive(open, own);
        if (intake.isEmpty()) {
            if (requireNonNull(upstream.head()).index() <= own.index()) progressMillis = nowMillis();
            if (nowMillis() - progressMillis < UpstreamChoice.STALE_MILLIS) return false;
            throw new CinnabarException(ErrorCode.DAMAGED, "it is ahead but has sent nothing for 30 s");
        }
        Intake.Delivery delivery = intake.next(upstream.session());
        if (delivery == null) return false;
        if (!hasRoomFor(delivery.bytes())) {
            unsubscribe();
            news.set(true);
            return true;
        }
        if (!commit(
                () -> pacer.take(delivery.records(), draft -> delivery.chunks().accept(draft.chunks())))) return false;
        List<byte[]> encoded = delivery.records().stream().map(LogRecord::bytes).toList();
        open.applied(encoded.stream().filter(record -> !StepMark.goesOn(record)).toList());
        progressMillis = nowMillis();
        publish(upstream);
        // Only on the last hop, so that rests do not add up along the way.
        if (links.self().role() == Role.PROXY) LockSupport.parkNanos(gathering.restNanos(encoded, System.nanoTime()));
        return true;
    }

    private void receive(Subscription open, Head own) {
        List<byte[]> arrived = open.take();
        if (arrived.isEmpty()) return;
        intake.add(own, arrived);
        // A step may be longer than the window, so all but its end is acknowledged before it is applied.
        open.applied(arrived.stream().filter(StepMark::goesOn).toList());
        progressMillis = nowMillis();
    }

    /** On a delayed replica. Returns true if there may be more to do at once. */
    private boolean applyDue() {
        if (membership.delay().duration().isZero() || gate.isShut() || nowMillis() < pausedUntilMillis) return false;
        var applied = new AtomicBoolean();
        commit(() -> applied.set(pacer.advance(origin.freshness().rollout(), staleness.rootIndex())));
        publish(origin.upstream());
        return applied.get();
    }

    private boolean hasRoomFor(long receivedBytes) {
        return gate.admits(DISK_BYTES_PER_BYTE * receivedBytes);
    }

    /** Returns false after a failure of this node's own, which another upstream would not cure. */
    private boolean commit(Runnable write) {
        try {
            write.run();
            return true;
        } catch (CinnabarException e) {
            unsubscribe();
            if (store.damage() == null) pausedUntilMillis = nowMillis() + DISK_RETRY_MILLIS;
            news.set(true);
            problem = "this node cannot store the log: " + e.getMessage();
            LOG.warn("{}", problem);
            return false;
        }
    }

    private Subscription subscribe(Upstream upstream, Head own) {
        copier.abandonCopyOf(own.database());
        var opened = new Subscription(upstream, wakeups::release);
        subscription = opened;
        opened.start(own);
        progressMillis = nowMillis();
        problem = null;
        LOG.info("following the {} from index {}", upstream, own.index());
        return opened;
    }

    private void unsubscribe() {
        Subscription open = subscription;
        subscription = null;
        intake.clear();
        if (open != null) open.cancel();
    }

    private void waiting(String objections) {
        String failures = links.failures();
        String why =
                Stream.of(objections, failures).filter(text -> !text.isEmpty()).collect(Collectors.joining("; "));
        problem = why.isEmpty() ? "connecting to an upstream" : "no upstream can be followed: " + why;
        if (objections.isEmpty() || nowMillis() - warnedMillis < UpstreamChoice.STALE_MILLIS) return;
        // An upstream that is itself still starting is no cause for a warning.
        if (store.head() == null && objections.endsWith("no full copy yet")) return;
        warnedMillis = nowMillis();
        LOG.warn("{}", problem);
    }

    /** Another database matters only to a node that has no way to a root of its own. */
    private void noticeForeign(@Nullable Upstream followed) {
        Head own = store.head();
        DatabaseId met = followed == null || UpstreamChoice.isOrphan(followed) ? links.refusedDatabase() : null;
        if (met == null && followed != null)
            met = followed.heartbeat().freshness().foreign();
        // The adopted database is no obstacle, only on its way.
        if (met != null && allegiance.objection(own, met) == null) met = null;
        warning = own == null ? null : allegiance.warning(own, met);
        if (met != null && !met.equals(foreign))
            LOG.warn("{}", own == null ? "an upstream " + allegiance.objection(null, met) : warning);
        foreign = met;
    }

    /** On this thread, as its copy replaces the state: the old root's index and time say nothing of the new one. */
    private void forgetOldDatabase() {
        LOG.info("this node now serves database {}", allegiance.adopted());
        staleness = new Staleness(0);
        note.forget();
        origin.forgetRollout();
        foreign = null;
        warning = null;
        publish(null);
    }

    private void publish(@Nullable Upstream followed) {
        Head own = store.head();
        // What is kept back on purpose is no lag, so a delayed replica is as current as what has arrived.
        Head settled = own == null ? null : pacer.settled(own, origin.newsWith(followed));
        settledIndex = settled == null ? -1 : settled.index();
        if (settled != null && followed != null) staleness.heard(followed.heartbeat(), settled);
        else if (settled != null) staleness.reached(settled);
        else if (followed != null) staleness.heardOfRoot(followed.heartbeat());
        origin.publish(followed, staleness, foreign, membership.delayMillis());
    }

    private void sleep() {
        try {
            if (wakeups.tryAcquire(TICK_MILLIS, TimeUnit.MILLISECONDS)) wakeups.drainPermits();
        } catch (InterruptedException e) {
            thread.shutdown();
        }
    }

    private static @Nullable Upstream upstreamOf(UpstreamChoice.Plan plan) {
        if (plan instanceof UpstreamChoice.Follow follow) return follow.upstream();
        return plan instanceof UpstreamChoice.TakeCopy copy ? copy.upstream() : null;
    }

    private static long nowMillis() {
        return TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
    }
}
