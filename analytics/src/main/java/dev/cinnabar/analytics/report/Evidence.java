package dev.cinnabar.analytics.report;

import dev.cinnabar.core.counts.CountRow.Span;
import dev.cinnabar.core.report.Question;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * How much of a window the counts cover.
 *
 * @param fromMillis later than was asked for, if counts do not go back so far
 * @param countedUntilMillis later reads may still be on their way, from nodes that are otherwise in order
 * @param counted whether any node counted in the window, or just before a short one
 * @param gaps the longest first
 */
record Evidence(
        Duration asked, long fromMillis, long toMillis, long countedUntilMillis, boolean counted, List<Gap> gaps) {
    /** A connected node's counts may take this long to come up the tree, when every hop is busy. */
    static final Duration TRANSIT_MAX = Duration.ofMinutes(20);

    /** A time in which reads at a node, or below it, may have gone uncounted. */
    record Gap(long node, String name, Reason reason, long fromMillis, long toMillis) {}

    enum Reason {
        UNCOUNTED("ran without counting"),
        LOST("gave up counts, its own or of nodes below it"),
        MISSING("left no counts, as after a crash"),
        SILENT("has sent no counts"),
        MIRROR("was a mirror, and did not see the reads at its source"),
        MIRRORED("has fed a mirror, whose reads are not seen here");

        final String words;

        Reason(String words) {
            this.words = words;
        }
    }

    static Evidence weigh(List<Span> all, Catalog.Roster roster, Duration asked, long nowMillis) {
        List<Span> spans = all.stream()
                .filter(span -> span.kind() != Span.Kind.MIRROR && span.kind() != Span.Kind.MIRRORED)
                .toList();
        long began = spans.stream()
                .mapToLong(span -> Math.min(span.sinceMillis(), span.fromMillis()))
                .min()
                .orElse(nowMillis);
        long from =
                Math.max(Math.min(began, nowMillis), nowMillis - Math.min(asked.toMillis(), Question.KEPT.toMillis()));
        List<Gap> gaps = gapsOfMirroring(all, nowMillis);
        long countedUntil = nowMillis;
        Map<Long, List<Span>> byNode = spans.stream()
                .sorted(Comparator.comparingLong(Span::fromMillis))
                .collect(Collectors.groupingBy(Span::node));
        for (List<Span> own : byNode.values()) {
            addGapsWithin(own, gaps);
            // Of two that end together, the one that begins later says what came last.
            Span last = own.stream()
                    .max(Comparator.comparingLong(Span::toMillis).thenComparingLong(Span::fromMillis))
                    .orElseThrow();
            boolean connected = roster.names().containsKey(last.node());
            if (last.kind() == Span.Kind.STOPPED && !connected) continue;
            boolean onTheWay = (connected || !roster.whole())
                    && last.toMillis() >= Math.max(from, nowMillis - TRANSIT_MAX.toMillis());
            if (onTheWay) countedUntil = Math.min(countedUntil, last.toMillis());
            else gaps.add(new Gap(last.node(), last.name(), Reason.SILENT, last.toMillis(), nowMillis));
        }
        roster.names().forEach((node, name) -> {
            if (!byNode.containsKey(node)) gaps.add(new Gap(node, name, Reason.SILENT, from, nowMillis));
        });
        long lately = Math.min(from, nowMillis - TRANSIT_MAX.toMillis());
        boolean counted =
                spans.stream().anyMatch(span -> span.kind() == Span.Kind.COUNTED && span.toMillis() >= lately);
        return new Evidence(asked, from, nowMillis, counted ? countedUntil : from, counted, within(gaps, from));
    }

    long askedFromMillis() {
        return toMillis - asked.toMillis();
    }

    boolean isShort() {
        return fromMillis > askedFromMillis();
    }

    /** Whether some of the database's nodes may have followed another root in the window. */
    boolean hasAnotherRoot() {
        return gaps.stream().anyMatch(gap -> gap.reason() == Reason.MIRROR || gap.reason() == Reason.MIRRORED);
    }

    private static List<Gap> gapsOfMirroring(List<Span> spans, long nowMillis) {
        var gaps = new ArrayList<Gap>();
        for (Span span : spans) {
            if (span.kind() == Span.Kind.MIRROR)
                gaps.add(new Gap(span.node(), span.name(), Reason.MIRROR, span.fromMillis(), span.toMillis()));
        }
        spans.stream()
                .filter(span -> span.kind() == Span.Kind.MIRRORED)
                .min(Comparator.comparingLong(Span::fromMillis))
                .ifPresent(first ->
                        gaps.add(new Gap(first.node(), first.name(), Reason.MIRRORED, first.fromMillis(), nowMillis)));
        return gaps;
    }

    /** {@code spans} are one node's, by their beginning. */
    private static void addGapsWithin(List<Span> spans, List<Gap> gaps) {
        long covered = spans.stream().mapToLong(Span::sinceMillis).min().orElseThrow();
        for (Span span : spans) {
            if (span.fromMillis() > covered)
                gaps.add(new Gap(span.node(), span.name(), Reason.MISSING, covered, span.fromMillis()));
            if (span.kind() == Span.Kind.UNCOUNTED || span.kind() == Span.Kind.LOST) {
                Reason reason = span.kind() == Span.Kind.LOST ? Reason.LOST : Reason.UNCOUNTED;
                gaps.add(new Gap(span.node(), span.name(), reason, span.fromMillis(), span.toMillis()));
            }
            covered = Math.max(covered, span.toMillis());
        }
    }

    private static List<Gap> within(List<Gap> gaps, long from) {
        return gaps.stream()
                .filter(gap -> gap.toMillis() >= from)
                .map(gap ->
                        new Gap(gap.node(), gap.name(), gap.reason(), Math.max(from, gap.fromMillis()), gap.toMillis()))
                .sorted(Comparator.<Gap>comparingLong(gap -> gap.fromMillis() - gap.toMillis())
                        .thenComparing(Gap::name))
                .toList();
    }
}
