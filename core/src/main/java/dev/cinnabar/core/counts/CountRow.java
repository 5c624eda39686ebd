package dev.cinnabar.core.counts;

import dev.cinnabar.core.Key;
import java.util.Arrays;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * One fact about reads. Rows have an order in which those that can be merged are neighbours, and in which every
 * {@link Span} comes after all counts: whoever has the claim that a time was counted has been sent its counts.
 *
 * <p>A {@code day} is a UTC day, numbered from 1970-01-01. Times are by the clock of the node that was read.
 */
public sealed interface CountRow {
    Comparator<CountRow> ORDER = CountRow::compare;

    String site();

    /** This row and the next in {@link #ORDER} as one, or null if they must stay two. */
    @Nullable
    CountRow mergedWith(CountRow next);

    /** Reads of a key that was present. {@code size} is that of its value, the largest if it changed. */
    record KeyReads(String site, int day, Key key, long reads, int size) implements CountRow {
        @Override
        public @Nullable CountRow mergedWith(CountRow next) {
            return next instanceof KeyReads other && compare(this, other) == 0
                    ? new KeyReads(site, day, key, sum(reads, other.reads), Math.max(size, other.size))
                    : null;
        }
    }

    /** Reads of all keys that were absent. */
    record AbsentReads(String site, int day, long reads) implements CountRow {
        @Override
        public @Nullable CountRow mergedWith(CountRow next) {
            return next instanceof AbsentReads other && compare(this, other) == 0
                    ? new AbsentReads(site, day, sum(reads, other.reads))
                    : null;
        }
    }

    /** A client watched the keys under {@code prefix}, which may be empty, as late as {@code untilMillis}. */
    record Watched(String site, byte[] prefix, long untilMillis) implements CountRow {
        @Override
        public @Nullable CountRow mergedWith(CountRow next) {
            return next instanceof Watched other && compare(this, other) == 0
                    ? new Watched(site, prefix, Math.max(untilMillis, other.untilMillis))
                    : null;
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Watched watched
                    && site.equals(watched.site)
                    && Arrays.equals(prefix, watched.prefix)
                    && untilMillis == watched.untilMillis;
        }

        @Override
        public int hashCode() {
            return Arrays.hashCode(prefix);
        }
    }

    /**
     * What is known of one node from {@code fromMillis} to {@code toMillis}.
     *
     * <p>A node's gaps are its {@code UNCOUNTED}, {@code LOST} and {@code MIRROR} spans, whatever else overlaps them, and all the
     * time from {@code sinceMillis} on that none of its spans covers. The time after its latest span is no gap if
     * that one is {@code STOPPED}.
     *
     * @param node the id in its data directory
     * @param sinceMillis when it first ran, as far as the span's author knows
     */
    record Span(long node, String name, String site, long sinceMillis, Kind kind, long fromMillis, long toMillis)
            implements CountRow {
        /** Their order is part of the format. */
        public enum Kind {
            /** Every read on the node was counted. */
            COUNTED,
            /** It had stopped in good order, and so served no reads. It has no length until the node starts again. */
            STOPPED,
            /** It ran with counting off, or ran a release that does not count. */
            UNCOUNTED,
            /** It gave up counts of this time: its own, or those of nodes below it. */
            LOST,
            /** It was a member of a mirror, so the reads below its source were counted there. Beside its other spans. */
            MIRROR,
            /** It is no node, but the bridges to mirrors. A mirror outlasts its bridge, so this gap has no end. */
            MIRRORED
        }

        @Override
        public @Nullable CountRow mergedWith(CountRow next) {
            if (!(next instanceof Span other) || node != other.node || kind != other.kind) return null;
            if (other.fromMillis > toMillis) return null;
            long since = Math.min(sinceMillis, other.sinceMillis);
            return new Span(node, other.name, other.site, since, kind, fromMillis, Math.max(toMillis, other.toMillis));
        }
    }

    private static int compare(CountRow left, CountRow right) {
        if (left instanceof KeyReads a && right instanceof KeyReads b) {
            int order = compare(a.site(), a.day(), b.site(), b.day());
            return order != 0 ? order : a.key().compareTo(b.key());
        }
        if (left instanceof AbsentReads a && right instanceof AbsentReads b)
            return compare(a.site(), a.day(), b.site(), b.day());
        if (left instanceof Watched a && right instanceof Watched b) {
            int order = a.site().compareTo(b.site());
            return order != 0 ? order : Arrays.compareUnsigned(a.prefix(), b.prefix());
        }
        if (left instanceof Span a && right instanceof Span b) {
            if (a.node() != b.node()) return Long.compare(a.node(), b.node());
            return a.kind() != b.kind() ? a.kind().compareTo(b.kind()) : Long.compare(a.fromMillis(), b.fromMillis());
        }
        return Integer.compare(RowCodec.tag(left), RowCodec.tag(right));
    }

    private static int compare(String site, int day, String otherSite, int otherDay) {
        return site.equals(otherSite) ? Integer.compare(day, otherDay) : site.compareTo(otherSite);
    }

    /** Stops at the largest number, so that no peer can make a count negative. */
    private static long sum(long left, long right) {
        return left + right < 0 ? Long.MAX_VALUE : left + right;
    }
}
