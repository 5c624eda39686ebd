package dev.cinnabar.replication.counts;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.counts.CountRow.Span;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.store.Machine;
import dev.cinnabar.store.counts.Period;
import dev.cinnabar.store.counts.ReadTally;
import dev.cinnabar.store.counts.Spool;
import dev.cinnabar.store.memory.MemoryTier;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Moves a node's own counts from memory to its spool, and says which time they cover. Confined to one thread. */
final class Recorder {
    static final long DAY_MILLIS = Duration.ofDays(1).toMillis();

    /** A round that is due at midnight starts a little late, and its reads are still the old day's. */
    private static final long MIDNIGHT_GRACE_MILLIS = 1000;
    /**
     * A key costs a round a few microseconds. This much rest for each keeps that to a small part of one core, where
     * {@link Rests} alone would let round follow round at a tenth of it.
     */
    private static final long KEYS_PER_MILLI_OF_REST = 10;

    private static final long REST_MILLIS_MAX = Duration.ofMinutes(5).toMillis();

    private final MemoryTier memory;
    private final Spool spool;
    private final Span.Kind kind;
    private final BiFunction<Span.Kind, Period, Span> own;
    private final Supplier<String> site;
    private final Machine machine;
    private final Runnable onStored;

    /** Where the last round ended. */
    private long fromMillis;

    private long restUntilMillis;
    private @Nullable Period stopped;
    private @Nullable Period lost;
    private volatile long losses;
    private volatile BooleanSupplier mirror = () -> false;
    private boolean wasMirror;
    private volatile boolean stopping;

    /**
     * @param own makes a span of this node
     * @param stoppedMillis when the node last stopped, if that was in good order
     */
    Recorder(
            MemoryTier memory,
            Spool spool,
            boolean counting,
            BiFunction<Span.Kind, Period, Span> own,
            Supplier<String> site,
            Machine machine,
            @Nullable Long stoppedMillis,
            Runnable onStored) {
        this.memory = memory;
        this.spool = spool;
        kind = counting ? Span.Kind.COUNTED : Span.Kind.UNCOUNTED;
        this.own = own;
        this.site = site;
        this.machine = machine;
        this.onStored = onStored;
        fromMillis = spool.isNew() ? spool.sinceMillis() : machine.millis();
        if (stoppedMillis != null) stopped = new Period(Math.min(stoppedMillis, fromMillis), fromMillis);
    }

    long losses() {
        return losses;
    }

    /** Any thread may call it. */
    void reportAsMirror(BooleanSupplier isMirror) {
        mirror = isMirror;
    }

    /** A round, unless the last was so large that it is still resting. No rest lasts into the next day. */
    void recordIfDue(List<Identity> notCounting) {
        long now = machine.millis();
        boolean resting = now >= fromMillis && now < restUntilMillis && now / DAY_MILLIS == fromMillis / DAY_MILLIS;
        if (!resting) record(notCounting, false);
    }

    /** Lets a round that is under way, and the last one, go without rests. Any thread may call it. */
    void hurry() {
        stopping = true;
    }

    /** The last round. Returns when the node stopped, or null if the spool could not take that. */
    @Nullable
    Long recordStop() {
        return record(List.of(), true) ? Long.valueOf(fromMillis) : null;
    }

    /** Empties the tally ahead of the round, if it is filling. */
    void spill() {
        if (memory.tally().isFilling()) store(sinceLastRound(), List.of());
    }

    private boolean record(List<Identity> notCounting, boolean last) {
        // The end is noted first, so that every read before it is among those collected.
        Period period = sinceLastRound();
        Rests rests = rests();
        long keys = memory.collectReads(() -> {
            rests.takeIfDue();
            if (memory.tally().isFilling()) store(period, List.of());
        });
        var spans = new ArrayList<Span>(List.of(own.apply(kind, period)));
        if (stopped != null) spans.add(own.apply(Span.Kind.STOPPED, stopped));
        if (last) spans.add(own.apply(Span.Kind.STOPPED, new Period(period.toMillis(), period.toMillis())));
        boolean isMirror = mirror.getAsBoolean();
        if (isMirror || wasMirror) spans.add(own.apply(Span.Kind.MIRROR, period));
        wasMirror = isMirror;
        for (Identity peer : notCounting) {
            String theirs = peer.site().isEmpty() ? site.get() : peer.site();
            spans.add(new Span(
                    peer.nodeId(),
                    peer.name(),
                    theirs,
                    period.fromMillis(),
                    Span.Kind.UNCOUNTED,
                    period.fromMillis(),
                    period.toMillis()));
        }
        boolean stored = store(period, spans);
        if (stored) stopped = null;
        fromMillis = period.toMillis();
        restUntilMillis = fromMillis + Math.min(REST_MILLIS_MAX, keys / KEYS_PER_MILLI_OF_REST);
        return stored;
    }

    private boolean store(Period period, List<Span> spans) {
        long dayMillis = Math.max(period.fromMillis(), period.toMillis() - MIDNIGHT_GRACE_MILLIS);
        int day = (int) (dayMillis / DAY_MILLIS);
        try (ReadTally.Taken taken = memory.tally().take(site.get(), day, period.toMillis(), rests()::takeIfDue)) {
            if (taken.overflowed()) lose();
            var claims = new ArrayList<Span>(spans);
            if (lost != null) claims.add(own.apply(Span.Kind.LOST, lost));
            spool.add(taken.rowsWith(claims), period.and(lost));
            lost = null;
            return true;
        } catch (CinnabarException full) {
            lose();
            return false;
        } finally {
            onStored.run();
        }
    }

    private Rests rests() {
        return new Rests(machine, () -> stopping || memory.tally().isFilling());
    }

    private void lose() {
        lost = sinceLastRound().and(lost);
        losses = losses() + 1;
    }

    /** A clock that steps back makes it empty, and never makes two rounds overlap. */
    private Period sinceLastRound() {
        return new Period(fromMillis, Math.max(fromMillis, machine.millis()));
    }
}
