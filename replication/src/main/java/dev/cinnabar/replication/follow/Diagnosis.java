package dev.cinnabar.replication.follow;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.replication.link.Links;
import dev.cinnabar.replication.link.Upstream;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a follower tells its operator, in the status and in the log. The follower's thread writes it, and any reads it. */
final class Diagnosis {
    private static final String CONNECTING = "connecting to an upstream";
    private static final Logger LOG = LoggerFactory.getLogger(Diagnosis.class);

    private final Links links;
    private final Allegiance allegiance;
    private volatile @Nullable String problem = CONNECTING;
    private volatile @Nullable String warning;
    private @Nullable DatabaseId foreign;
    private long quietUntilMillis = Long.MIN_VALUE;

    Diagnosis(Links links, Allegiance allegiance) {
        this.links = links;
        this.allegiance = allegiance;
    }

    /** Why it is not following; null while it is. */
    @Nullable
    String problem() {
        return problem;
    }

    /** Why following does not lead to the right root, if it does not. */
    @Nullable
    String warning() {
        return warning;
    }

    /** The other database that cuts it off from a root, if one does. Only for the follower's thread. */
    @Nullable
    DatabaseId foreign() {
        return foreign;
    }

    void following() {
        problem = null;
    }

    void notFollowing(String why) {
        problem = why;
    }

    /** {@code objections} are those to the upstreams that are connected. */
    void waiting(String objections, boolean isNew, long nowMillis) {
        String why = Stream.of(objections, links.failures())
                .filter(text -> !text.isEmpty())
                .collect(Collectors.joining("; "));
        problem = why.isEmpty() ? CONNECTING : "no upstream can be followed: " + why;
        if (objections.isEmpty() || nowMillis < quietUntilMillis) return;
        // An upstream that is itself still starting is no cause for a warning.
        if (isNew && objections.endsWith(UpstreamChoice.NO_COPY)) return;
        quietUntilMillis = nowMillis + UpstreamChoice.STALE_MILLIS;
        LOG.warn("{}", problem);
    }

    /** Another database matters only to a node that has no way to a root of its own. */
    void lookForForeign(@Nullable Head own, @Nullable Upstream followed) {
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

    /** The state is now the adopted database's. */
    void adopted() {
        LOG.info("this node now serves database {}", allegiance.adopted());
        foreign = null;
        warning = null;
    }
}
