package dev.cinnabar.bridge.sink;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.log.Op;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;

/**
 * Gathers a source's updates for a while, and commits them with the position after the last. Confined to one thread, and
 * of no further use once it has thrown.
 */
public final class Sink {
    /** Every transaction costs the whole fleet a write, so a busy source makes two a second. */
    public static final Duration WINDOW = Duration.ofMillis(500);

    /** Updates are gathered up to this size; only one that is larger by itself makes a larger transaction. */
    private static final long GATHERED_BYTES_MAX = 4 << 20;
    /** What one request holds, less its position. */
    private static final long REQUEST_BYTES_MAX = Limits.TRANSACTION_BYTES_MAX - (64 << 10);
    /** The field names, flags and deadline of an op in JSON. */
    private static final int OP_FRAMING_BYTES = 128;

    private final Target target;
    private final long windowNanos;
    private final LongSupplier nanoClock;
    private final Map<Key, Op> gathered = new LinkedHashMap<>();
    private long gatheredBytes;
    private long dueNanos;
    private String committed;
    private String position;

    /** Begins at {@code position}, which was read from the target. */
    public Sink(Target target, String position, Duration window, LongSupplier nanoClock) {
        this.target = target;
        this.committed = position;
        this.position = position;
        this.windowNanos = window.toNanos();
        this.nanoClock = nanoClock;
    }

    /** After the last update that was added, committed or not. Empty at the very start. */
    public String position() {
        return position;
    }

    /**
     * Takes one update of the source, which may have no ops. It stays whole unless no request can hold it; then the position
     * moves with its last part, and the earlier ones change nothing if they come again.
     */
    public void add(List<Op> ops, String positionAfter) throws Overtaken {
        long bytes = ops.stream().mapToLong(Sink::requestBytes).sum();
        if (gathered.size() + ops.size() > Limits.TRANSACTION_OPS_MAX || gatheredBytes + bytes > GATHERED_BYTES_MAX)
            flush();
        if (isEmpty()) dueNanos = nanoClock.getAsLong() + windowNanos;
        for (Op op : lastOnEachKey(ops)) {
            if (gathered.size() == Limits.TRANSACTION_OPS_MAX || gatheredBytes + requestBytes(op) > REQUEST_BYTES_MAX)
                flush();
            gathered.put(op.key(), op);
            gatheredBytes += requestBytes(op);
        }
        position = positionAfter;
        flushIfDue();
    }

    /**
     * Deletes every key under the prefix, in as many transactions as it takes, and then moves the position. A bridge that
     * stops half way meets the same update again, and deletes the rest.
     */
    public void clear(byte[] prefix, String positionAfter) throws Overtaken {
        flush();
        target.<RuntimeException>keys(
                prefix, keys -> add(keys.stream().<Op>map(Op.Delete::new).toList(), position));
        add(List.of(), positionAfter);
    }

    /** Commits all that is gathered, and then lists the target as {@link Target#keys} does. */
    public <E extends Exception> void keys(byte[] prefix, Target.Pages<E> pages) throws Overtaken, E {
        flush();
        target.keys(prefix, pages);
    }

    /** How long the source may wait for input before it calls {@link #flushIfDue}. At most the window. */
    public Duration patience() {
        return Duration.ofNanos(isEmpty() ? windowNanos : Math.max(0, dueNanos - nanoClock.getAsLong()));
    }

    public void flushIfDue() throws Overtaken {
        if (nanoClock.getAsLong() - dueNanos >= 0) flush();
    }

    public void flush() throws Overtaken {
        if (isEmpty()) return;
        target.commit(List.copyOf(gathered.values()), committed, position);
        committed = position;
        gathered.clear();
        gatheredBytes = 0;
    }

    private boolean isEmpty() {
        return gathered.isEmpty() && position.equals(committed);
    }

    private static Collection<Op> lastOnEachKey(List<Op> ops) {
        if (ops.size() < 2) return ops;
        var last = new LinkedHashMap<Key, Op>();
        for (Op op : ops) last.put(op.key(), op);
        return last.values();
    }

    /** Keys and values travel in base64. */
    private static long requestBytes(Op op) {
        return OP_FRAMING_BYTES + (op.key().length() + (op instanceof Op.Put put ? put.length() : 0L)) * 4 / 3;
    }
}
