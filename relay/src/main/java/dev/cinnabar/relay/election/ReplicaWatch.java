package dev.cinnabar.relay.election;

import dev.cinnabar.core.Head;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.ring.Ring;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Judges whether a relay's replicas are worth being active for. No I/O; it is told the time. */
final class ReplicaWatch {
    /** Outlasts a Raft election, like a follower's patience. */
    static final long STALE_MILLIS = 30_000;

    private static final int REPLICAS_MAX = 256;

    /** A replica's own word on how current it is, and when it first said so. Clocks are never compared. */
    private record Claim(long asOfMillis, long heardMillis) {}

    /** Outlives a connection, or two relays would take turns at believing in one stale replica. */
    private final Map<Long, Claim> claims = new HashMap<>();

    /** Whether one of them has this relay's history, is not ahead of its ring, and has lately heard from the root. */
    boolean anyServes(List<Upstream> replicas, @Nullable Head own, long delayMillis, long nowMillis) {
        if (claims.size() > REPLICAS_MAX) claims.clear();
        boolean serves = false;
        for (Upstream replica : replicas) {
            Claim claim = claims.merge(
                    replica.nodeId(),
                    new Claim(replica.heartbeat().freshness().asOfMillis(), nowMillis),
                    (old, now) -> old.asOfMillis() == now.asOfMillis() ? old : now);
            serves |= replica.head() != null
                    && !replica.divergesFrom(own)
                    && Ring.delayOf(replica) >= delayMillis
                    && nowMillis - claim.heardMillis() < STALE_MILLIS;
        }
        return serves;
    }
}
