package dev.cinnabar.replication.ring;

import dev.cinnabar.replication.link.Links;
import dev.cinnabar.replication.link.Upstream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node's place in the rings: it feeds a {@link Ring} from the links, and keeps what that learns on disk. */
public final class Membership {
    /** An address that neither answers nor refuses does not hold up a node's first copy for longer. */
    private static final long PATIENCE_MILLIS = 3000;

    private static final Logger LOG = LoggerFactory.getLogger(Membership.class);

    private final Path data;
    private final Links links;
    private final Delay delay;
    private final Ring ring;
    private final RingFile started;
    private @Nullable RingFile saved;
    private boolean failing;
    private long firstHeardMillis = Long.MAX_VALUE;
    private boolean informed;

    /** For a node that starts with these links and this delay of its own. */
    public static Membership of(Path data, Links links, Delay delay) {
        RingFile started = RingFile.read(data).startedWith(delay.duration().toMillis(), links.configured());
        return new Membership(data, links, delay, started);
    }

    /** For work on a stopped node's directory, which stays in its ring. A null {@code delay} is the node's last. */
    public static Membership visiting(Path data, Links links, @Nullable Duration delay) {
        RingFile last = RingFile.read(data);
        Duration own = delay == null ? Duration.ofMillis(last.ownMillis()) : delay;
        var visited = new RingFile(own.toMillis(), last.upstreams(), last.memory());
        return new Membership(data, links, new Delay(own, Long.MAX_VALUE), visited);
    }

    private Membership(Path data, Links links, Delay delay, RingFile started) {
        this.data = data;
        this.links = links;
        this.delay = delay;
        this.started = started;
        ring = new Ring(links.self(), started.ownMillis(), started.memory());
        save();
    }

    /** The node's own. */
    public Delay delay() {
        return delay;
    }

    /** The ring's. */
    public long delayMillis() {
        return ring.delayMillis();
    }

    /** To be called before each choice of an upstream. {@code isNew}: the node has no state yet. */
    public void observe(boolean isNew, long nowMillis) {
        boolean settled = links.settled();
        List<Upstream> connected = links.connected();
        if (connected.isEmpty()) return;
        firstHeardMillis = Math.min(firstHeardMillis, nowMillis);
        informed |= settled || nowMillis - firstHeardMillis >= PATIENCE_MILLIS;
        long before = ring.delayMillis();
        ring.observe(connected, informed, isNew, nowMillis);
        if (ring.delayMillis() != before)
            LOG.info("this node's delay is now {} ms, that of its slowest upstream", ring.delayMillis());
        save();
    }

    /** Whether each upstream has had its chance to say which ring it is in. */
    public boolean isInformed() {
        return informed;
    }

    /** Why following it could carry this node past what is due, if it could. */
    public @Nullable String objection(Upstream upstream) {
        return ring.objection(upstream);
    }

    private void save() {
        var now = new RingFile(started.ownMillis(), started.upstreams(), ring.memory());
        if (now.equals(saved)) return;
        try {
            now.write(data);
            saved = now;
            failing = false;
        } catch (IOException e) {
            if (!failing) LOG.warn("cannot remember this node's ring in {}: {}", data, e.toString());
            failing = true;
        }
    }
}
