package dev.cinnabar.replication.follow;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.replication.link.Rendezvous;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.ring.Ring;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.replication.wire.Identity;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides whose log to follow. It does no I/O and is told the time; confined to the follower's thread. */
final class UpstreamChoice {
    /** Outlasts a Raft election, so a change of leader does not move every tier at once. */
    static final long STALE_MILLIS = 30_000;
    /** A copy is costly, so an upstream that still has the log is given this long to show up. */
    static final long COPY_PATIENCE_MILLIS = 2000;

    static final String NO_COPY = "has no full copy yet";

    sealed interface Plan {}

    record Follow(Upstream upstream) implements Plan {}

    record TakeCopy(Upstream upstream) implements Plan {}

    /** {@code why} is empty if no upstream is connected. */
    record Wait(String why) implements Plan {}

    /**
     * What a node has.
     *
     * @param own null while it has no state
     * @param damaged whether that state must be replaced
     * @param copied where its unfinished copy stands, if it has one
     * @param aheadIndex the last transaction that has arrived, if that waits to be applied
     */
    record Holdings(
            @Nullable Head own, boolean damaged, @Nullable Head copied, long aheadIndex) {
        Holdings(@Nullable Head own, boolean damaged, @Nullable Head copied) {
            this(own, damaged, copied, 0);
        }

        long receivedIndex() {
            return Math.max(aheadIndex, own == null ? 0 : own.index());
        }
    }

    private record Refusal(String why, long untilMillis) {}

    private final Identity self;
    private final Allegiance allegiance;
    private final Function<Upstream, @Nullable String> ringObjection;
    private final Map<Long, Refusal> refusals = new HashMap<>();
    private long logLastSeenMillis = Long.MAX_VALUE;

    UpstreamChoice(Identity self, Allegiance allegiance, Function<Upstream, @Nullable String> ringObjection) {
        this.ringObjection = ringObjection;
        this.self = self;
        this.allegiance = allegiance;
    }

    /** Passes over an upstream for a while. */
    void refuse(long nodeId, String why, long untilMillis) {
        refusals.put(nodeId, new Refusal(why, untilMillis));
    }

    /** {@code current} is the node whose log is being followed or copied, if any. */
    Plan choose(List<List<Upstream>> groups, Holdings held, @Nullable Long current, long nowMillis) {
        refusals.values().removeIf(refusal -> refusal.untilMillis() <= nowMillis);
        boolean canAdopt = allegiance.replaces(held.own())
                && groups.stream()
                        .flatMap(List::stream)
                        .anyMatch(other -> other.holds(requireNonNull(allegiance.adopted())));
        // Nothing that this node holds counts in the adopted database: it chooses as a new node does.
        return chooseAs(canAdopt ? new Holdings(null, false, held.copied()) : held, groups, current, nowMillis);
    }

    private Plan chooseAs(Holdings held, List<List<Upstream>> groups, @Nullable Long current, long nowMillis) {
        var objections = new ArrayList<String>();
        var usableGroups = new ArrayList<List<Upstream>>();
        for (List<Upstream> group : groups) {
            var usable = new ArrayList<Upstream>();
            for (Upstream upstream : Rendezvous.rank(group, Long.rotateLeft(self.nodeId(), 32))) {
                boolean isCurrent = current != null && current == upstream.nodeId();
                String objection = objection(upstream, held, isCurrent);
                if (objection != null) objections.add("the " + upstream + " " + objection);
                else usable.add(isCurrent ? 0 : usable.size(), upstream);
            }
            usableGroups.add(usable);
        }
        long freshest = usableGroups.stream()
                .flatMap(List::stream)
                .mapToLong(UpstreamChoice::asOf)
                .max()
                .orElse(0);
        for (List<Upstream> usable : usableGroups) {
            List<Upstream> fresh = usable.stream()
                    .filter(upstream -> freshest - asOf(upstream) < STALE_MILLIS)
                    .sorted(Comparator.comparing(UpstreamChoice::isOrphan))
                    .toList();
            if (!fresh.isEmpty()) return chooseAmong(usable, fresh, held, nowMillis);
        }
        logLastSeenMillis = Long.MAX_VALUE;
        return new Wait(String.join("; ", objections));
    }

    private Plan chooseAmong(List<Upstream> usable, List<Upstream> fresh, Holdings held, long nowMillis) {
        Head own = held.damaged() ? null : held.own();
        Head copied = held.copied();
        if (own == null && copied == null) return new TakeCopy(source(fresh));
        Optional<Plan> withLog = withLogAfter(own, held.receivedIndex(), usable, fresh)
                .<Plan>map(Follow::new)
                .or(() -> withLogAfter(copied, copied == null ? 0 : copied.index(), usable, fresh)
                        .map(TakeCopy::new));
        if (withLog.isPresent()) {
            logLastSeenMillis = Long.MAX_VALUE;
            return withLog.get();
        }
        logLastSeenMillis = Math.min(logLastSeenMillis, nowMillis);
        if (nowMillis - logLastSeenMillis >= COPY_PATIENCE_MILLIS) return new TakeCopy(source(fresh));
        return new Wait("no upstream still has the log from index "
                + ((own != null ? held.receivedIndex() : requireNonNull(copied).index()) + 1));
    }

    /** A delayed replica can serve a copy from its own ring at once, and must wait with any other. */
    private static Upstream source(List<Upstream> fresh) {
        return Collections.max(fresh, Comparator.comparingLong(Ring::delayOf));
    }

    /** A stale upstream is still worth having for as long as it is ahead. */
    private static Optional<Upstream> withLogAfter(
            @Nullable Head head, long after, List<Upstream> usable, List<Upstream> fresh) {
        if (head == null) return Optional.empty();
        return Stream.concat(fresh.stream(), usable.stream().filter(upstream -> index(upstream) > after))
                .filter(upstream ->
                        upstream.holds(head.database()) && upstream.heartbeat().logFrom() <= after + 1)
                .findFirst();
    }

    private @Nullable String objection(Upstream upstream, Holdings held, boolean isCurrent) {
        Head own = held.own();
        Head head = upstream.head();
        List<Long> path = upstream.heartbeat().freshness().path();
        if (self.role().holdsAllValues() && !upstream.identity().role().holdsAllValues()) {
            return "keeps only a cache; give a replica a root or another replica as --upstream";
        }
        if (path.contains(self.nodeId())) return "gets its log from this node";
        if (path.size() + 1 >= Freshness.HOPS_MAX) return "is too far from the root";
        if (head == null) return NO_COPY;
        String foreign = allegiance.objection(own, head.database());
        if (foreign != null) return foreign;
        String ahead = ringObjection.apply(upstream);
        if (ahead != null) return ahead;
        if (own != null && upstream.divergesFrom(own)) {
            if (!head.logHash().equals(own.logHash()))
                return "has another history at index %d; give whichever node is wrong an empty --data"
                        .formatted(head.index());
            if (!held.damaged())
                return "has another state digest at index %d; run `cinnabar verify --deep`".formatted(head.index());
        }
        Refusal refusal = refusals.get(upstream.nodeId());
        if (refusal != null) return refusal.why();
        // The log that is being followed runs ahead of its heartbeats.
        if (own != null && head.index() < held.receivedIndex() && !isCurrent) return "is behind this node";
        return null;
    }

    /** One that has lost its own upstream is as good as gone, without waiting for it to grow stale. */
    static boolean isOrphan(Upstream upstream) {
        return upstream.identity().role() != Role.ROOT
                && upstream.heartbeat().freshness().path().isEmpty();
    }

    private static long asOf(Upstream upstream) {
        return upstream.heartbeat().freshness().asOfMillis();
    }

    private static long index(Upstream upstream) {
        return requireNonNull(upstream.head()).index();
    }
}
