package dev.cinnabar.store.state;

import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.Difference;
import java.util.List;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Finds the keys under a prefix that differ between two indexes.
 *
 * <p>There are two ways. Walking the keys costs as much as the prefix is large, and reading the log as much as was
 * written between the indexes, anywhere. Neither cost is known beforehand. So it walks a little, which settles a small
 * prefix or a dense change; then tries the log, which finds one bad write among billions of keys; and walks on only if
 * that part of the log is long or gone.
 */
public final class Comparison {
    /** The most that one call spends on each of those three, and how many keys it takes from the log. */
    public record Effort(long firstRows, long logBytes, int logKeys, long laterRows) {
        /** About a second, at worst. */
        public static final Effort USUAL = new Effort(16_384, 64 << 20, 16_384, 1 << 20);
    }

    private static final int LOG_READ_BYTES = 256 << 10;

    private final View view;
    private final Past from;
    private final Past to;
    private final byte[] prefix;
    private final Effort effort;

    /** Fails unless the view knows everything about both indexes. */
    public Comparison(View view, long from, long to, byte[] prefix, Effort effort) {
        this.view = view;
        this.from = new Past(view, from);
        this.to = new Past(view, to);
        this.prefix = prefix;
        this.effort = effort;
    }

    /**
     * Visits the differences that follow {@code after} in key order, until the visitor returns false.
     *
     * @return the key after which to go on, if the effort was spent first
     */
    public @Nullable Key scan(@Nullable Key after, Predicate<Difference> visitor) {
        if (from.index() == to.index()) return null;
        Predicate<KeyWalk.Stop> compare = stop -> {
            Difference difference = Difference.of(stop.key(), from.entry(stop), to.entry(stop));
            return difference == null || visitor.test(difference);
        };
        var keys = new KeyWalk(view, prefix);
        Key reached = keys.walk(after, effort.firstRows(), compare);
        if (reached == null) return null;

        List<Key> written = writtenAfter(reached);
        if (written == null) return keys.walk(reached, effort.laterRows(), compare);
        List<@Nullable Entry> live = written.isEmpty() ? List.of() : view.entries(written);
        for (int i = 0; i < written.size(); i++) {
            if (!compare.test(new KeyWalk.Stop(written.get(i), live.get(i), true))) return null;
        }
        return written.size() == effort.logKeys() ? written.get(written.size() - 1) : null;
    }

    /** The first keys past {@code after} that were written between the indexes; null if the log cannot tell cheaply. */
    private @Nullable List<Key> writtenAfter(Key after) {
        long index = Math.min(from.index(), to.index());
        long last = Math.max(from.index(), to.index());
        // Every record has a log hash, so the count alone may show that they are too many.
        if (index + 1 < view.ledger().logFrom() || last - index > effort.logBytes() / Digest.BYTES) return null;
        var keys = new TreeSet<Key>();
        long bytes = 0;
        while (index < last) {
            List<byte[]> records = view.logAfter(index, LOG_READ_BYTES);
            if (records.isEmpty() || bytes > effort.logBytes()) return null;
            for (byte[] record : records.subList(0, (int) Math.min(records.size(), last - index))) {
                for (Op op : LogRecord.decode(record).transaction().ops()) {
                    if (op.key().startsWith(prefix) && op.key().compareTo(after) > 0) keys.add(op.key());
                    if (keys.size() > effort.logKeys()) keys.pollLast();
                }
                bytes += record.length;
                index++;
            }
        }
        return List.copyOf(keys);
    }
}
