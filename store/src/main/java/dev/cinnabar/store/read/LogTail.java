package dev.cinnabar.store.read;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.Step;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The newest steps, without a gap, within a size. Those of the last {@link #add} stay although they alone are
 * past it, until the next one or the second {@link #trim}, so that those who keep up see a step of any size.
 * Older ones may go on to {@link PackedSteps}.
 */
final class LogTail {
    /** What a step, and each of its ops, takes on the heap besides keys and values. */
    private static final int OVERHEAD_BYTES = 200;

    private final long capacityBytes;
    private final int batchBytes;

    /** By the index before each. */
    private final NavigableMap<Long, Step> byAfter = new TreeMap<>();

    private final PackedSteps packed;

    private @Nullable Head head;
    private long bytes;
    private boolean addedSinceTrim;

    LogTail(long capacityBytes, long packedBytes, int batchBytes) {
        packed = new PackedSteps(packedBytes);
        this.capacityBytes = capacityBytes;
        this.batchBytes = batchBytes;
    }

    /** {@code steps} end at {@code next}. If they do not continue what is here, they replace it. */
    synchronized void add(Head next, List<Step> steps) {
        boolean continues = head != null
                && head.database().equals(next.database())
                && head.index()
                        == (steps.isEmpty() ? next.index() : steps.get(0).after());
        if (!continues) {
            byAfter.clear();
            packed.clear();
            bytes = 0;
        }
        for (Step step : steps) {
            byAfter.put(step.after(), step);
            bytes += bytes(step);
        }
        head = next;
        addedSinceTrim = true;
        shrink(steps.size());
    }

    synchronized void trim() {
        if (!addedSinceTrim) shrink(0);
        addedSinceTrim = false;
    }

    synchronized @Nullable Head head() {
        return head;
    }

    /** Not an index within a step: its net change is of no use to one who has seen a part of it. */
    synchronized boolean covers(DatabaseId database, long after) {
        return isOf(database) && (isRecent(after) || packed.has(after));
    }

    /** About a batch of them, and at least one if there is one. Null unless they are among the newest. */
    synchronized @Nullable List<Step> after(DatabaseId database, long after, long through) {
        if (!isOf(database) || !isRecent(after)) return null;
        var batch = new ArrayList<Step>();
        long taken = 0;
        for (Step step : byAfter.tailMap(after, true).values()) {
            if (step.after() >= through || taken >= batchBytes) break;
            batch.add(step);
            taken += bytes(step);
        }
        return batch;
    }

    /** About a batch of those that are packed, or null. It takes too long for an event loop. */
    @Nullable
    List<Step> unpackAfter(DatabaseId database, long after) {
        byte[] bytes;
        synchronized (this) {
            bytes = isOf(database) ? packed.from(after, batchBytes) : null;
        }
        return bytes == null ? null : PackedSteps.unpack(bytes);
    }

    private boolean isOf(DatabaseId database) {
        return head != null && head.database().equals(database);
    }

    private boolean isRecent(long after) {
        return (head != null && after >= head.index()) || byAfter.containsKey(after);
    }

    private void shrink(int keep) {
        while (bytes > capacityBytes && byAfter.size() > keep) {
            Step oldest = byAfter.pollFirstEntry().getValue();
            long size = bytes(oldest);
            bytes -= size;
            // Packing copies it, which is wasted on one that cannot fit.
            if (size <= packed.capacityBytes()) packed.add(oldest);
            else packed.clear();
        }
    }

    private static long bytes(Step step) {
        long bytes = OVERHEAD_BYTES;
        for (Step.Event event : step.events()) {
            Op op = event.op();
            bytes += OVERHEAD_BYTES + op.key().length();
            if (op instanceof Op.Put put && put.body() != null) bytes += put.length();
        }
        return bytes;
    }
}
