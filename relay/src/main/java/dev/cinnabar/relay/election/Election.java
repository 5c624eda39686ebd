package dev.cinnabar.relay.election;

import dev.cinnabar.replication.wire.SiteMessage.Duty;
import java.util.List;
import java.util.function.Predicate;

/**
 * One relay's choice of duty. No I/O; it is told the time.
 *
 * <p>A standby steps up when the relays that count as active, and the standbys with lower ids, are
 * too few. An active relay steps down only when enough others are really connected to replicas and
 * outrank it. So a relay that joins displaces nobody, and when no relay can reach a replica they all
 * try, and the first to succeed stay.
 */
public final class Election {
    /** How long an active relay may be without a replica before a standby is called on. */
    static final long CONNECT_MILLIS = 4000;

    /** Another relay that this one is connected to. */
    public record Rival(long nodeId, Duty duty) {}

    private final long nodeId;
    private final int wanted;
    private Duty duty = Duty.STANDBY;
    private long connectedMillis;

    public Election(long nodeId, int activeRelays) {
        this.nodeId = nodeId;
        this.wanted = activeRelays;
    }

    /** {@code informed} says that every relay it knows of has answered or has failed to. */
    public Duty decide(List<Rival> rivals, boolean hasReplica, boolean informed, long nowMillis) {
        if (duty == Duty.STANDBY) {
            if (!informed || count(rivals, this::takesPlace) >= wanted) return duty;
            connectedMillis = nowMillis;
        }
        if (hasReplica) connectedMillis = nowMillis;
        if (count(rivals, rival -> rival.duty() == Duty.ACTIVE && (!hasReplica || rival.nodeId() < nodeId)) >= wanted) {
            duty = Duty.STANDBY;
        } else if (hasReplica) {
            duty = Duty.ACTIVE;
        } else {
            duty = nowMillis - connectedMillis < CONNECT_MILLIS ? Duty.CONNECTING : Duty.CUT_OFF;
        }
        return duty;
    }

    private boolean takesPlace(Rival rival) {
        return switch (rival.duty()) {
            case ACTIVE, CONNECTING -> true;
            case STANDBY -> rival.nodeId() < nodeId;
            case CUT_OFF -> false;
        };
    }

    private static long count(List<Rival> rivals, Predicate<Rival> test) {
        return rivals.stream().filter(test).count();
    }
}
