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
import dev.cinnabar.replication.ring.Membership;
import dev.cinnabar.replication.ring.Pacer;
import dev.cinnabar.replication.ring.RingDriver;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.store.Machine;
import dev.cinnabar.store.Store;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a store in step with an upstream, on a thread of its own: it carries out what
 * {@link UpstreamChoice} decides, and is the store's only source of transactions. It works in steps, none of which
 * waits for the network.
 */
public final class Follower implements Links.Observer, AutoCloseable {
    private static final Duration TICK = Duration.ofMillis(250);
    private static final long RETRY_MILLIS = 500;
    private static final long DISK_RETRY_MILLIS = 5000;
    /** A record goes to the engine's own log and then to its tables, and a replica keeps each value twice. */
    private static final int DISK_BYTES_PER_BYTE = 4;

    private static final Logger LOG = LoggerFactory.getLogger(Follower.class);

    private final Store store;
    private final Machine machine;
    private final Role role;
    private final Routes routes;
    private final RingDriver ring;
    private final Membership membership;
    private final Pacer pacer;
    private final Diagnosis diagnosis;
    private final DiskGate gate;
    private final UpstreamChoice choice;
    private final Divergence divergence;
    private final Copier copier;
    private final Intake intake;
    private final AsOfNote note;
    private final Gathering gathering;
    private final UpstreamOrigin origin;
    private final Stepper steps;
    private final AtomicBoolean news = new AtomicBoolean(true);
    private volatile @Nullable Subscription subscription;
    private volatile boolean hasSource;
    private Staleness staleness;
    private Runnable onFreshness = () -> {};
    private UpstreamChoice.Plan plan = new UpstreamChoice.Wait("");
    private long progressMillis;
    private long pausedUntilMillis = Long.MIN_VALUE;

    /** A copy of {@code adopted} replaces any other database here, once an upstream holds it. */
    public Follower(
            NodeContext context,
            Store store,
            Links links,
            Routes routes,
            @Nullable DatabaseId adopted,
            RingDriver ring) {
        this.store = store;
        this.routes = routes;
        this.ring = ring;
        machine = context.machine();
        role = links.self().role();
        membership = ring.membership();
        pacer = ring.pacer();
        steps = new Stepper(machine.timer("follower"), this::step, context.onFatal());
        var allegiance = new Allegiance(adopted);
        diagnosis = new Diagnosis(links, allegiance);
        gate = new DiskGate(context.disk());
        choice = new UpstreamChoice(links.self(), allegiance, membership::objection);
        divergence = new Divergence(store, routes, context.meters());
        copier = new Copier(store, context.replication().copies(), membership.delay(), steps::wake, context.meters());
        origin = new UpstreamOrigin(role);
        intake = new Intake(store.contents(), steps::wake, context.meters());
        gathering = new Gathering(machine.nanoTime());
        note = new AsOfNote(store);
        staleness = new Staleness(note.millis());
        publish(null);
        links.refuseDatabases(other -> allegiance.objection(store.head(), other));
        store.onOtherDatabase(this::forgetOldDatabase);
        links.observe(this);
    }

    /** {@code onFreshness} runs after each heartbeat from upstream has been taken in. */
    public void start(Runnable onFreshness) {
        this.onFreshness = onFreshness;
        steps.start(TICK, this::changed);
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
        String stopped = diagnosis.problem();
        if (stopped == null) stopped = pacer.problem();
        return stopped != null ? stopped : diagnosis.warning();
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
        steps.wake();
    }

    @Override
    public void notice(Session from, Message notice) {
        Subscription current = subscription;
        if (current != null && current.upstream().session() == from) current.notice(notice);
    }

    @Override
    public void close() {
        if (!steps.stop()) return;
        copier.close();
        if (!gate.isShut()) note.write(staleness.asOfMillis());
    }

    /** Returns true if there may be more to do at once, as do the methods that it calls. */
    private boolean step() {
        boolean replan = news.getAndSet(false);
        if (replan) plan();
        boolean busy = act();
        if (ring.keepsBack()) busy |= driveRing();
        if (replan) onFreshness.run();
        return busy;
    }

    private void plan() {
        Upstream current = upstreamOf(plan);
        long nowMillis = machine.steadyMillis();
        // Without room it has no upstream, which also tells the nodes below to look for a better one.
        String noRoom = gate.look();
        membership.observe(store.head() == null, nowMillis);
        plan = noRoom != null ? new UpstreamChoice.Wait(noRoom) : choose(current, nowMillis);
        Upstream followed = plan instanceof UpstreamChoice.Follow follow ? follow.upstream() : null;
        Subscription open = subscription;
        if (open != null
                && (followed == null || followed.session() != open.upstream().session())) unsubscribe();
        if (noRoom != null) diagnosis.notFollowing(noRoom);
        else if (plan instanceof UpstreamChoice.Wait wait)
            diagnosis.waiting(wait.why(), store.head() == null, nowMillis);
        copier.tick();
        diagnosis.lookForForeign(store.head(), followed);
        publish(followed);
        if (!gate.isShut()) note.advance(staleness.asOfMillis());
    }

    private UpstreamChoice.Plan choose(@Nullable Upstream current, long nowMillis) {
        Head own = store.head();
        // The first upstream to answer may be ahead of the ring that another is in.
        if (own == null && !membership.isInformed()) return new UpstreamChoice.Wait("");
        var held = new UpstreamChoice.Holdings(
                own,
                store.damage() != null,
                copier.head(),
                own == null ? 0 : pacer.received(own).index());
        return choice.choose(routes.groups(), held, current == null ? null : current.nodeId(), nowMillis);
    }

    private boolean act() {
        Upstream upstream = upstreamOf(plan);
        hasSource = upstream != null && machine.steadyMillis() >= pausedUntilMillis;
        if (upstream == null || !hasSource) return false;
        try {
            return plan instanceof UpstreamChoice.Follow ? follow(upstream) : copy(upstream);
        } catch (CinnabarException e) {
            unsubscribe();
            if (e.code() == ErrorCode.DAMAGED) divergence.rejected();
            long pause = e.code() == ErrorCode.DAMAGED ? UpstreamChoice.STALE_MILLIS : RETRY_MILLIS;
            choice.refuse(upstream.nodeId(), "cannot be followed: " + e.getMessage(), machine.steadyMillis() + pause);
            news.set(true);
            return true;
        }
    }

    private boolean copy(Upstream source) {
        Copier.Outcome outcome = hasRoomFor(LogMessage.BATCH_BYTES) ? copier.step(source) : null;
        if (outcome == null || outcome == Copier.Outcome.SERVED) news.set(true);
        else diagnosis.notFollowing(copier.progress());
        return outcome != Copier.Outcome.AWAITING;
    }

    private boolean follow(Upstream upstream) {
        Head own = pacer.received(requireNonNull(store.head()));
        Subscription open = subscription;
        if (open == null) open = subscribe(upstream, own);
        if (pacer.isFull()) {
            // Unacknowledged, the upstream stops at the end of its window.
            progressMillis = machine.steadyMillis();
            return false;
        }
        if (intake.isEmpty()) receive(open, own);
        if (intake.isEmpty()) {
            if (requireNonNull(upstream.head()).index() <= own.index()) progressMillis = machine.steadyMillis();
            if (machine.steadyMillis() - progressMillis < UpstreamChoice.STALE_MILLIS) return false;
            throw new CinnabarException(ErrorCode.DAMAGED, "it is ahead but has sent nothing for 30 s");
        }
        Intake.Delivery delivery = intake.next(upstream.session());
        if (delivery == null) return false;
        if (!hasRoomFor(delivery.bytes())) {
            unsubscribe();
            news.set(true);
            return true;
        }
        try {
            pacer.take(delivery.records(), draft -> delivery.chunks().accept(draft.chunks()));
        } catch (CinnabarException e) {
            cannotStore(e);
            return false;
        }
        List<byte[]> encoded = delivery.records().stream().map(LogRecord::bytes).toList();
        open.applied(encoded.stream().filter(record -> !StepMark.goesOn(record)).toList());
        progressMillis = machine.steadyMillis();
        publish(upstream);
        // Only on the last hop, so that rests do not add up along the way.
        if (role == Role.PROXY) machine.rest(gathering.restNanos(encoded, machine.nanoTime()));
        return true;
    }

    private void receive(Subscription open, Head own) {
        List<byte[]> arrived = open.take();
        if (arrived.isEmpty()) return;
        intake.add(own, arrived);
        // A step may be longer than the window, so all but its end is acknowledged before it is applied.
        open.applied(arrived.stream().filter(StepMark::goesOn).toList());
        progressMillis = machine.steadyMillis();
    }

    private boolean driveRing() {
        if (gate.isShut() || machine.steadyMillis() < pausedUntilMillis) return false;
        boolean applied = false;
        try {
            applied = ring.applyDue(origin.freshness().rollout(), staleness.rootIndex());
        } catch (CinnabarException e) {
            cannotStore(e);
        }
        publish(origin.upstream());
        return applied;
    }

    private boolean hasRoomFor(long receivedBytes) {
        return gate.admits(DISK_BYTES_PER_BYTE * receivedBytes);
    }

    /** A failure of this node's own, which another upstream would not cure. */
    private void cannotStore(CinnabarException cause) {
        unsubscribe();
        if (store.damage() == null) pausedUntilMillis = machine.steadyMillis() + DISK_RETRY_MILLIS;
        news.set(true);
        String why = "this node cannot store the log: " + cause.getMessage();
        diagnosis.notFollowing(why);
        LOG.warn("{}", why);
    }

    private Subscription subscribe(Upstream upstream, Head own) {
        copier.abandonCopyOf(own.database());
        var opened = new Subscription(upstream, steps::wake);
        subscription = opened;
        opened.start(own);
        progressMillis = machine.steadyMillis();
        diagnosis.following();
        LOG.info("following the {} from index {}", upstream, own.index());
        return opened;
    }

    private void unsubscribe() {
        Subscription open = subscription;
        subscription = null;
        intake.clear();
        if (open != null) open.cancel();
    }

    /** On this thread, as its copy replaces the state: the old root's index and time say nothing of the new one. */
    private void forgetOldDatabase() {
        diagnosis.adopted();
        staleness = new Staleness(0);
        note.forget();
        origin.forgetRollout();
        publish(null);
    }

    private void publish(@Nullable Upstream followed) {
        Head settled = ring.settle(origin.newsWith(followed));
        if (settled != null && followed != null) staleness.heard(followed.heartbeat(), settled);
        else if (settled != null) staleness.reached(settled);
        else if (followed != null) staleness.heardOfRoot(followed.heartbeat());
        origin.publish(followed, staleness, diagnosis.foreign(), membership.delayMillis());
    }

    private static @Nullable Upstream upstreamOf(UpstreamChoice.Plan plan) {
        if (plan instanceof UpstreamChoice.Follow follow) return follow.upstream();
        return plan instanceof UpstreamChoice.TakeCopy copy ? copy.upstream() : null;
    }
}
