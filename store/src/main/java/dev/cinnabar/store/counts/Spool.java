package dev.cinnabar.store.counts;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.counts.CountRow;
import dev.cinnabar.store.counts.Manifest.Mark;
import dev.cinnabar.store.counts.Manifest.Parcel;
import dev.cinnabar.store.files.DiskSpace;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The counts that wait on one node's disk: its own, and those from below.
 *
 * <p>They arrive as runs, which are merged as they pile up. When a receiver is ready, all that waits is sealed into one
 * parcel for it. A parcel never goes to another, since the first may have taken it without saying so; it is delivered
 * or given up. Whatever is given up is reported in the next parcel.
 *
 * <p>A third of the size is for runs that wait, a third for parcels, and a third for a merge under way.
 *
 * <p>Every method may wait for the disk. Any thread may {@link #add} and {@link #take}, and neither waits for a merge.
 * The methods that merge and send are for one thread.
 */
public final class Spool {
    /** A node, and the spool that it had when it was asked. A new spool has forgotten what the old one took. */
    public record Receiver(long node, long spool) {}

    /** How long a sender may go on offering a batch. */
    public static final Duration OFFER_MAX = Duration.ofDays(1);

    /** Well past {@link #OFFER_MAX}, since the two are measured by different clocks. */
    private static final Duration MARK_LIFE = Duration.ofDays(7);

    private static final int SENDERS_MAX = 65_536;
    private static final int MERGE_RUNS = 8;
    /** Reached only while merges cannot keep up. */
    private static final int WAITING_RUNS_MAX = 512;

    private static final Logger LOG = LoggerFactory.getLogger(Spool.class);

    private final SpoolFiles files;
    private final long shareBytes;
    private final InstantSource clock;
    private final Function<Period, CountRow.Span> gap;
    private final AtomicLong losses = new AtomicLong();
    private final Object arrivals = new Object();
    /** How far each parcel has come. After a restart it begins again, and its receiver passes over what it has. */
    private final Map<Parcel, Progress> progress = new HashMap<>();

    /** The offsets of the page on offer, and of the one after it. */
    private record Progress(long offered, long next) {}

    /** {@code gap} makes the span that reports a loss. */
    public Spool(
            Path directory, long bytesMax, DiskSpace disk, InstantSource clock, Function<Period, CountRow.Span> gap) {
        files = new SpoolFiles(directory, disk, clock.millis());
        shareBytes = bytesMax / 3;
        this.clock = clock;
        this.gap = gap;
    }

    public long id() {
        return files.manifest().id;
    }

    /** Whether it began when it was opened. */
    public boolean isNew() {
        return files.isNew;
    }

    public long sinceMillis() {
        return files.manifest().sinceMillis;
    }

    public long bytes() {
        return bytes(files.manifest().runs());
    }

    /** The runs that it has given up since it was opened. */
    public long losses() {
        return losses.get();
    }

    /** Fails unless it can take more now. */
    public void requireRoom() {
        files.requireRoom(0);
        List<Run> waiting = files.manifest().waiting;
        if (waiting.size() >= WAITING_RUNS_MAX || bytes(waiting) > shareBytes + CountBatch.BYTES_MAX)
            throw new CinnabarException(ErrorCode.OVERLOADED, "counts arrive faster than this node can merge them");
    }

    /** Stores this node's own rows, which are in order. */
    public void add(List<CountRow> rows, Period period) {
        requireRoom();
        Run run = files.write(rows.iterator(), period);
        files.commit(next -> next.waiting.add(run));
    }

    /** Stores a batch from below, unless it has before. Once this returns, the batch may be acknowledged. */
    public void take(CountBatch batch) {
        synchronized (arrivals) {
            Map<Long, Mark> marks = files.manifest().marks;
            Mark mark = marks.get(batch.sender());
            if (mark != null && mark.number() >= batch.number()) return;
            requireRoom();
            long now = clock.millis();
            long forgotten = now - MARK_LIFE.toMillis();
            if (mark == null
                    && marks.values().stream()
                                    .filter(other -> other.heardMillis() >= forgotten)
                                    .count()
                            >= SENDERS_MAX) {
                throw new CinnabarException(
                        ErrorCode.OVERLOADED, "it takes counts from " + SENDERS_MAX + " nodes already; use another");
            }
            Run run = files.write(batch.rows().iterator(), new Period(batch.fromMillis(), batch.toMillis()));
            files.commit(next -> {
                next.waiting.add(run);
                next.marks.values().removeIf(old -> old.heardMillis() < forgotten);
                next.marks.put(batch.sender(), new Mark(batch.sender(), batch.number(), now));
            });
        }
    }

    /** Brings what waits back within its bounds: merges runs while they are many, and gives up the oldest. */
    public void tidy() {
        while (true) {
            List<Run> waiting = files.manifest().waiting;
            if (bytes(waiting) > shareBytes) giveUp(waiting.get(0), "--counts-size has no room for them");
            else if (waiting.size() > 2 * MERGE_RUNS) mergeCheapest(waiting);
            else return;
        }
    }

    /** Those for whom there is a parcel. */
    public List<Receiver> receivers() {
        return files.manifest().parcels.stream().map(Parcel::receiver).toList();
    }

    public boolean hasWaiting() {
        Manifest manifest = files.manifest();
        return !manifest.waiting.isEmpty() || manifest.lost != null;
    }

    /** Makes all that waits a parcel for this receiver, unless its node has one. */
    public void seal(Receiver receiver) {
        if (parcelFor(receiver.node()) != null || !hasWaiting()) return;
        tidy();
        // Runs that arrive meanwhile are left out, so that this ends.
        int count = files.manifest().waiting.size();
        while (count > MERGE_RUNS)
            count -= mergeCheapest(files.manifest().waiting.subList(0, count));
        long bytes = bytes(files.manifest().waiting.subList(0, count));
        while (!files.manifest().parcels.isEmpty() && parcelBytes() + bytes > shareBytes)
            giveUp(files.manifest().parcels.get(0).run(), "--counts-size has no room for them");
        List<Run> inputs = files.manifest().waiting.subList(0, count);
        Period lost = files.manifest().lost;
        Run run = inputs.size() == 1 && lost == null ? inputs.get(0) : merge(inputs, lost);
        if (run == null) {
            seal(receiver);
            return;
        }
        files.commit(next -> {
            next.waiting.removeAll(inputs);
            next.lost = null;
            next.parcels.add(new Parcel(run, receiver, next.nextNumber, clock.millis()));
            next.nextNumber += run.bytes();
        });
    }

    /** The first batch of this node's parcel that is not acknowledged, or null if there is no parcel. */
    public @Nullable CountBatch next(long node) {
        Parcel parcel = parcelFor(node);
        if (parcel == null) return null;
        long offset = progress.getOrDefault(parcel, new Progress(0, 0)).offered();
        try {
            RunFiles.Page page = files.runs.read(parcel.run(), offset);
            progress.put(parcel, new Progress(offset, page.end()));
            Period period = parcel.run().period();
            return new CountBatch(
                    id(), parcel.firstNumber() + offset, period.fromMillis(), period.toMillis(), page.rows());
        } catch (RunFiles.Unreadable e) {
            giveUp(e);
            return null;
        }
    }

    /** Does nothing unless {@link #next} last gave this number for this node. */
    public void acknowledge(long node, long number) {
        Parcel parcel = parcelFor(node);
        Progress at = progress.get(parcel);
        if (parcel == null || at == null || parcel.firstNumber() + at.offered() != number) return;
        if (at.next() < parcel.run().bytes()) {
            progress.put(parcel, new Progress(at.next(), at.next()));
        } else {
            files.commit(next -> next.parcels.remove(parcel));
            progress.remove(parcel);
        }
    }

    /** Gives up this node's parcel. */
    public void writeOff(long node, String why) {
        Parcel parcel = parcelFor(node);
        if (parcel != null) giveUp(parcel.run(), why);
    }

    /** Gives up the parcels that are past {@link #OFFER_MAX}. */
    public void writeOffOverdue() {
        for (Parcel parcel : files.manifest().parcels) {
            if (clock.millis() - parcel.sealedMillis() > OFFER_MAX.toMillis())
                giveUp(parcel.run(), "the upstream that was offered them has not come back");
        }
    }

    /** Merges neighbours, so that a run stays a short stretch of time. Returns how many runs fewer there are. */
    private int mergeCheapest(List<Run> waiting) {
        List<Run> cheapest = waiting.subList(0, MERGE_RUNS);
        for (int from = 1; from + MERGE_RUNS <= waiting.size(); from++) {
            List<Run> window = waiting.subList(from, from + MERGE_RUNS);
            if (bytes(window) < bytes(cheapest)) cheapest = window;
        }
        List<Run> inputs = cheapest;
        Run merged = merge(inputs, null);
        if (merged == null) return 1;
        files.commit(next -> {
            next.waiting.add(next.waiting.indexOf(inputs.get(0)), merged);
            next.waiting.removeAll(inputs);
        });
        return MERGE_RUNS - 1;
    }

    /** Null if one of the runs was unreadable, and has been given up. */
    private @Nullable Run merge(List<Run> inputs, @Nullable Period lost) {
        var sources = new ArrayList<Iterator<CountRow>>();
        Period period = lost == null ? inputs.get(0).period() : lost;
        if (lost != null) sources.add(List.<CountRow>of(gap.apply(lost)).iterator());
        for (Run run : inputs) {
            sources.add(files.runs.rows(run));
            period = period.and(run.period());
        }
        // So that a merge which cannot end is not begun.
        files.requireRoom(bytes(inputs));
        try {
            return files.write(new MergedRows(sources), period);
        } catch (RunFiles.Unreadable e) {
            giveUp(e);
            return null;
        }
    }

    private void giveUp(RunFiles.Unreadable damage) {
        giveUp(damage.run, "they cannot be read (" + damage.getMessage() + ")");
    }

    private void giveUp(Run run, String why) {
        files.commit(next -> next.giveUp(run));
        progress.keySet().retainAll(files.manifest().parcels);
        // A root without a collector does this for ever, so it is said ever more rarely.
        if (Long.bitCount(losses.incrementAndGet()) == 1)
            LOG.warn("gave up {} bytes of read counts, because {}; reports will show a gap", run.bytes(), why);
    }

    private @Nullable Parcel parcelFor(long node) {
        return files.manifest().parcels.stream()
                .filter(parcel -> parcel.receiver().node() == node)
                .findFirst()
                .orElse(null);
    }

    private long parcelBytes() {
        return bytes(files.manifest().parcels.stream().map(Parcel::run).toList());
    }

    private static long bytes(List<Run> runs) {
        return runs.stream().mapToLong(Run::bytes).sum();
    }
}
