package dev.cinnabar.replication.ring;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.replication.wire.Identity;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Decides which ring a node is in: the slowest that any of its upstreams is in. It stays there when those upstreams are
 * gone, and leaves only when one of them comes back with less delay, which takes an operator. No I/O; it is told the time.
 */
public final class Ring {
    /** An upstream that has left, while the others stayed for this long, no longer speaks for the ring. */
    static final long LEAVING_MILLIS = 60_000;

    private static final int MEMBERS_MAX = 64;

    /** An upstream that has been seen in a ring. */
    record Member(long delayMillis, Address.Tcp address) {}

    /**
     * What outlasts a restart.
     *
     * @param inheritedMillis the delay of the ring above
     * @param members by node id
     */
    record Memory(long inheritedMillis, Map<Long, Member> members) {
        static final Memory NONE = new Memory(0, Map.of());
    }

    private final Identity self;
    private final long ownMillis;
    private final Map<Long, Member> members;
    private final Map<Long, Long> leftAtMillis = new HashMap<>();
    private long inheritedMillis;

    /** {@code ownMillis} is this node's own {@code --delay}. */
    Ring(Identity self, long ownMillis, Memory memory) {
        this.self = self;
        this.ownMillis = ownMillis;
        inheritedMillis = memory.inheritedMillis();
        members = new LinkedHashMap<>(memory.members());
    }

    /** Delays do not add up, since each counts from the commit. */
    long delayMillis() {
        return Math.max(ownMillis, inheritedMillis);
    }

    Memory memory() {
        return new Memory(inheritedMillis, Map.copyOf(members));
    }

    /**
     * @param informed whether every address has been tried
     * @param isNew whether the node has no state yet
     */
    void observe(List<Upstream> connected, boolean informed, boolean isNew, long nowMillis) {
        List<Upstream> above = connected.stream().filter(this::isAbove).toList();
        long slowest = above.stream().mapToLong(Ring::delayOf).max().orElse(0);
        if (informed && slowest < inheritedMillis && above.stream().anyMatch(this::hasLeft)) inheritedMillis = slowest;
        for (Upstream upstream : above) {
            // One that follows nobody may be this node's own downstream, waiting for it.
            if (isNew || !freshness(upstream).path().isEmpty())
                inheritedMillis = Math.max(inheritedMillis, delayOf(upstream));
        }
        for (Upstream upstream : above) note(upstream, nowMillis);
    }

    /** Why following it could carry this node past what is due, if it could. */
    @Nullable
    String objection(Upstream upstream) {
        if (Math.max(ownMillis, delayOf(upstream)) >= inheritedMillis) return null;
        return "is ahead of this node's ring, whose delay is %d ms; bring back an upstream in the ring, or to leave it, take those out of --upstream"
                .formatted(inheritedMillis);
    }

    public static long delayOf(Upstream upstream) {
        return freshness(upstream).delayMillis();
    }

    private boolean isAbove(Upstream upstream) {
        Identity other = upstream.identity();
        if (self.role().holdsAllValues() && !other.role().holdsAllValues()) return false;
        boolean otherSite = self.role() == Role.RELAY
                && other.role() == Role.RELAY
                && !other.site().equals(self.site());
        return !otherSite && !freshness(upstream).path().contains(self.nodeId());
    }

    private boolean hasLeft(Upstream upstream) {
        Member was = members.get(upstream.nodeId());
        return was != null && was.delayMillis() >= inheritedMillis && delayOf(upstream) < inheritedMillis;
    }

    private void note(Upstream upstream, long nowMillis) {
        long id = upstream.nodeId();
        Member was = members.get(id);
        if (was != null && delayOf(upstream) < was.delayMillis()) {
            if (nowMillis - leftAtMillis.computeIfAbsent(id, absent -> nowMillis) >= LEAVING_MILLIS) forget(id);
        } else if (delayOf(upstream) > 0) {
            forget(id);
            members.put(id, new Member(delayOf(upstream), upstream.address()));
            if (members.size() > MEMBERS_MAX) forget(members.keySet().iterator().next());
        }
    }

    private void forget(long nodeId) {
        members.remove(nodeId);
        leftAtMillis.remove(nodeId);
    }

    private static Freshness freshness(Upstream upstream) {
        return upstream.heartbeat().freshness();
    }
}
