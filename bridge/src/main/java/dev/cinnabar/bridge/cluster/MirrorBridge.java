package dev.cinnabar.bridge.cluster;

import dev.cinnabar.bridge.sink.Outage;
import dev.cinnabar.bridge.sink.Overtaken;
import dev.cinnabar.bridge.sink.Pause;
import dev.cinnabar.bridge.sink.RootTarget;
import dev.cinnabar.client.BridgeClient;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.replication.follow.Tap;
import dev.cinnabar.replication.follow.Tapping;
import dev.cinnabar.replication.mirror.Move;
import dev.cinnabar.replication.mirror.Offer;
import dev.cinnabar.replication.mirror.Phase;
import dev.cinnabar.replication.mirror.Standing;
import java.io.IOException;
import java.time.Duration;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a root the mirror of another cluster. It has no state of its own: after every mishap it asks the mirror where
 * that stands. It runs until something cannot be retried, or its thread is interrupted.
 */
public final class MirrorBridge implements Runnable {
    /** A bridge that works makes a move several times in this span, even if its source is idle. */
    private static final Duration STANDBY = Duration.ofSeconds(2);

    private static final Logger LOG = LoggerFactory.getLogger(MirrorBridge.class);

    private final Tap tap;
    private final Function<Offer, Standing> mirror;
    private final boolean mayRecopy;

    /**
     * @param mirror waits for as long as the mirror is away
     * @param mayRecopy whether a mirror that has served gives up its state when the source cannot continue its log
     */
    public MirrorBridge(Tap tap, Function<Offer, Standing> mirror, boolean mayRecopy) {
        this.tap = tap;
        this.mirror = mirror;
        this.mayRecopy = mayRecopy;
    }

    /** A real root. A repeated offer is out of turn, so one of unknown outcome is simply sent again. */
    public static Function<Offer, Standing> at(BridgeClient root) {
        return offer -> {
            byte[] bytes = offer.encode();
            return Standing.decode(RootTarget.patiently(() -> root.offerToMirror(bytes)));
        };
    }

    @Override
    public void run() {
        var outage = new Outage();
        while (true) {
            var turns = new Turns(mirror);
            long first = turns.standing().turn();
            try (Tapping source = open(turns)) {
                LOG.info("mirroring the {} from index {}", source, turns.head().index());
                new Reflection(source, turns).run();
            } catch (IOException e) {
                if (turns.standing().turn() != first) outage = new Outage();
                outage.waitOut("the bridge has lost its source", e);
            } catch (Overtaken e) {
                standBy();
            }
        }
    }

    private Tapping open(Turns turns) throws IOException, Overtaken {
        Phase phase = turns.standing().phase();
        if (phase == Phase.CLEARING) throw new Overtaken();
        Tapping resumed = phase == Phase.NONE ? null : resume(turns.head(), phase);
        if (resumed != null) return resumed;
        Tapping source = tap.open(null);
        Head head = source.page(null, false, null).head();
        // Where the source has all of its log, the mirror gets all of it too.
        boolean fromStart = source.upstream().heartbeat().logFrom() == 1;
        turns.make(new Move.Begin(fromStart ? Head.empty(head.database()) : head), source);
        return source;
    }

    /** Null if it takes a new copy. */
    private @Nullable Tapping resume(Head at, Phase phase) throws IOException {
        try {
            return tap.open(at);
        } catch (CinnabarException e) {
            if (e.code() == ErrorCode.BAD_REQUEST) throw e;
            if (e.code() == ErrorCode.WRONG_DATABASE)
                throw new CinnabarException(
                        e.code(), e.getMessage() + "; correct --upstream, or mirror it to a new root");
            if (!mayRecopy && !phase.isUnfinished())
                throw new CinnabarException(
                        e.code(),
                        e.getMessage() + "; correct --upstream, or add --recopy to empty the mirror and copy again");
            LOG.warn("copying again: {}", e.getMessage());
            return null;
        }
    }

    /** Racing the winner would be safe, but under writes each would keep making the other's pages stale. */
    private void standBy() {
        LOG.info("another bridge feeds the mirror; standing by until it stops");
        long seen = new Turns(mirror).standing().turn();
        while (true) {
            Pause.of(STANDBY);
            long now = new Turns(mirror).standing().turn();
            if (now == seen) return;
            seen = now;
        }
    }
}
