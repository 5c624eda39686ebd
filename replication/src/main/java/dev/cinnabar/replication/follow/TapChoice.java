package dev.cinnabar.replication.follow;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.replication.link.Upstream;
import java.io.IOException;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Decides which upstream a {@link Tap} reads, and tells a lack of one that will pass from one that will not. */
final class TapChoice {
    /** {@code UNAVAILABLE} is the one that time may cure. */
    private record Objection(ErrorCode code, String why) {}

    private final boolean takesDelayed;
    /** The nodes whose log has failed to continue the reader's. */
    private final Map<Long, Objection> refused = new HashMap<>();

    TapChoice(boolean takesDelayed) {
        this.takesDelayed = takesDelayed;
    }

    void refuse(Upstream upstream, long index) {
        refused.put(upstream.nodeId(), diverged(index));
    }

    /** As {@link Tap#open}. {@code unreached} is empty if every address answers. */
    Upstream choose(List<Upstream> connected, String unreached, @Nullable Head at) throws IOException {
        if (at == null) refused.clear();
        Upstream best = best(connected, at);
        if (best != null) return best;

        var reasons = new StringJoiner("; ");
        var codes = EnumSet.noneOf(ErrorCode.class);
        for (Upstream upstream : connected) {
            Objection objection = requireNonNull(objection(upstream, at));
            reasons.add("the " + upstream + " " + objection.why());
            codes.add(objection.code());
        }
        if (!unreached.isEmpty()) reasons.add(unreached);
        if (!unreached.isEmpty() || codes.isEmpty() || codes.contains(ErrorCode.UNAVAILABLE))
            throw new IOException(reasons.toString());
        // A node that could serve a copy says more than one of the wrong kind.
        if (codes.size() > 1) codes.remove(ErrorCode.BAD_REQUEST);
        throw new CinnabarException(codes.iterator().next(), reasons.toString());
    }

    /** Whether another is so much fresher that the reader should move, or this one's history has parted from its own. */
    boolean shouldLeave(Upstream current, List<Upstream> connected, Head at) {
        Upstream best = best(connected, at);
        return divergesAtHead(current, at)
                || (best != null && asOf(best) - asOf(current) >= UpstreamChoice.STALE_MILLIS);
    }

    private @Nullable Upstream best(List<Upstream> connected, @Nullable Head at) {
        return connected.stream()
                .filter(upstream -> objection(upstream, at) == null)
                .max(Comparator.comparingLong(TapChoice::asOf))
                .orElse(null);
    }

    private @Nullable Objection objection(Upstream upstream, @Nullable Head at) {
        if (!upstream.identity().role().holdsAllValues())
            return new Objection(ErrorCode.BAD_REQUEST, "keeps only a cache; give --upstream a root or a replica");
        if (!takesDelayed && upstream.heartbeat().freshness().delayMillis() > 0)
            return new Objection(ErrorCode.BAD_REQUEST, "is in a delayed ring; give --upstream a node outside it");
        Head head = upstream.head();
        if (head == null) return new Objection(ErrorCode.UNAVAILABLE, "has no full copy yet");
        if (at == null) return null;
        if (!head.database().equals(at.database()))
            return new Objection(
                    ErrorCode.WRONG_DATABASE, "holds database %s, not %s".formatted(head.database(), at.database()));
        if (divergesAtHead(upstream, at)) return diverged(at.index());
        if (head.index() < at.index())
            return new Objection(ErrorCode.UNAVAILABLE, "has not reached index " + at.index());
        if (upstream.heartbeat().logFrom() > at.index() + 1)
            return new Objection(ErrorCode.GONE, "no longer has the log from index " + (at.index() + 1));
        return refused.get(upstream.nodeId());
    }

    private static boolean divergesAtHead(Upstream upstream, Head at) {
        Head head = upstream.head();
        return head != null && head.index() == at.index() && !head.logHash().equals(at.logHash());
    }

    private static Objection diverged(long index) {
        return new Objection(ErrorCode.CONFLICT, "has another history, or a damaged log, at index " + index);
    }

    private static long asOf(Upstream upstream) {
        return upstream.heartbeat().freshness().asOfMillis();
    }
}
