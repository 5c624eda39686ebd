package dev.cinnabar.client.cache;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One key, before and after an {@link Update}. At least one of the two is present.
 *
 * @param <V> the decoded type
 */
public final class Change<V> {
    final @Nullable Entry<V> before;
    final @Nullable Entry<V> after;

    Change(@Nullable Entry<V> before, @Nullable Entry<V> after) {
        this.before = before;
        this.after = after;
    }

    /** The fewest changes that lead from one run of entries to another. All three are in key order. */
    static <V> List<Change<V>> between(Iterable<Entry<V>> before, Iterable<Entry<V>> after) {
        List<Change<V>> changes = new ArrayList<>();
        Iterator<Entry<V>> olds = before.iterator();
        Entry<V> old = olds.hasNext() ? olds.next() : null;
        for (Entry<V> entry : after) {
            while (old != null && Arrays.compareUnsigned(old.key, entry.key) < 0) {
                changes.add(new Change<>(old, null));
                old = olds.hasNext() ? olds.next() : null;
            }
            if (old == null || !Arrays.equals(old.key, entry.key)) {
                changes.add(new Change<>(null, entry));
                continue;
            }
            if (!old.holdsSameAs(entry)) changes.add(new Change<>(old, entry));
            old = olds.hasNext() ? olds.next() : null;
        }
        if (old != null) changes.add(new Change<>(old, null));
        olds.forEachRemaining(rest -> changes.add(new Change<>(rest, null)));
        return changes;
    }

    /** The whole key as UTF-8, with U+FFFD in place of bytes that are not. */
    public String key() {
        return either().key();
    }

    /** Empty if the key is new. */
    public Optional<Entry<V>> before() {
        return Optional.ofNullable(before);
    }

    /** Empty if the key was deleted. */
    public Optional<Entry<V>> after() {
        return Optional.ofNullable(after);
    }

    Entry<V> either() {
        return after != null ? after : requireNonNull(before);
    }

    @Override
    public String toString() {
        return (after == null ? "deleted " : before == null ? "added " : "replaced ") + either();
    }
}
