package dev.cinnabar.replication.follow;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.ring.Delay;
import dev.cinnabar.replication.ring.Moment;
import dev.cinnabar.replication.ring.Ring;
import dev.cinnabar.replication.ring.Schedule;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Copy;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Decides when a delayed replica may serve a copy from a source that is ahead of its ring. Such a copy is put aside once
 * it is whole, is moved along the log as that falls due, and becomes the state at a place where the ring may be.
 */
final class Ripening {
    private static final String UNHEARD = "it takes no copy until it hears from a root whether the rings are held;"
            + " check the nodes above it, and that they run this release";

    sealed interface Next {}

    /** The copy is not whole yet. */
    record Scan() implements Next {}

    record Wait(String why) implements Next {}

    record Replay() implements Next {}

    record Serve() implements Next {}

    /** The copy must not be served where it is, and the log that would move it on is gone. */
    record StartAgain() implements Next {}

    private final Store store;
    private final Delay delay;

    /** A transaction that was read and was not due. */
    private @Nullable Moment refused;

    Ripening(Store store, Delay delay) {
        this.store = store;
        this.delay = delay;
    }

    boolean isNeededFor(Upstream source) {
        return delay.duration().toMillis() > Ring.delayOf(source);
    }

    /**
     * Whether a new node should replay the whole log, and not copy the state at {@code offered} and wait for that to fall
     * due.
     */
    boolean prefersLog(Upstream source, Head offered) {
        if (!isNeededFor(source) || store.head() != null || source.heartbeat().logFrom() > 1) return false;
        Schedule schedule = schedule(source);
        Moment moment = Moment.of(offered);
        return schedule != null && (!schedule.hasFallenDue(moment) || schedule.isHidden(moment));
    }

    Next next(Upstream source, @Nullable Copy copy) {
        if (copy != null && copy.isWhole()) return ripeness(source, copy);
        return isNeededFor(source) && schedule(source) == null ? new Wait(UNHEARD) : new Scan();
    }

    private Next ripeness(Upstream source, Copy copy) {
        Head copied = copy.head();
        Schedule schedule = schedule(source);
        if (schedule == null) return new Wait(UNHEARD);
        Moment at = Moment.of(copied);
        if (!admits(schedule, copied, at)) {
            long seconds = (schedule.dueMillis(at) - schedule.nowMillis()) / 1000 + 1;
            return new Wait("its copy, at index %d, is not served before it is due: %s"
                    .formatted(at.index(), schedule.orders().isHeld() ? "the rings are held" : "in " + seconds + " s"));
        }
        Head theirs = source.head();
        boolean isLogGone = source.heartbeat().logFrom() > at.index() + 1;
        boolean hasNext = theirs != null && theirs.index() > at.index() && !isLogGone;
        boolean isRefused = refused != null && refused.index() == at.index() + 1 && !admits(schedule, copied, refused);
        if (hasNext && !isRefused) return new Replay();
        Head own = store.head();
        boolean isBehind = own != null && own.database().equals(copied.database()) && own.index() > at.index();
        if (!isBehind && !copy.isMidStep() && !schedule.isHidden(at)) return new Serve();
        if (isLogGone) return new StartAgain();
        return new Wait("its copy, at index %d, is not served before more of the log is due".formatted(at.index()));
    }

    /** Tells which of the records that follow {@code copied} may be replayed now. */
    Predicate<LogRecord> due(Upstream source, Head copied) {
        Schedule schedule = schedule(source);
        return record -> {
            boolean isDue = schedule != null && admits(schedule, copied, Moment.of(record));
            if (!isDue) refused = Moment.of(record);
            return isDue;
        };
    }

    /** A hold keeps a node where it is, unless it has nothing sound to serve. */
    private boolean admits(Schedule schedule, Head copied, Moment moment) {
        Head own = store.head();
        boolean isServing = own != null && own.database().equals(copied.database()) && store.damage() == null;
        return isServing ? schedule.isDue(moment) : schedule.hasFallenDue(moment);
    }

    private @Nullable Schedule schedule(Upstream source) {
        Freshness freshness = source.heartbeat().freshness();
        return delay.schedule(freshness.rollout(), freshness.rootIndex());
    }
}
