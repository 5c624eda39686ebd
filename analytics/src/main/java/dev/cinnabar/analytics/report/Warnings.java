package dev.cinnabar.analytics.report;

import dev.cinnabar.core.Durations;
import dev.cinnabar.core.Text;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** What a report says before anything else, in sentences for a person. */
final class Warnings {
    private static final int GAPS_TOLD_MAX = 5;

    private Warnings() {}

    static List<String> about(Evidence evidence) {
        var all = new ArrayList<String>();
        if (!evidence.counted())
            all.add("No counts have arrived for this window, so this report shows nothing about it.");
        if (evidence.isShort()) {
            all.add("The window is shorter than asked: counts go back %s, not %s."
                    .formatted(
                            length(evidence.toMillis() - evidence.fromMillis()), Durations.format(evidence.asked())));
        }
        if (evidence.hasAnotherRoot()) {
            all.add(
                    "This database has had two roots, a source and its mirror, and each sees only the reads of the nodes"
                            + " below it. A key is unused only if the reports of both say so.");
        }
        List<Evidence.Gap> gaps = evidence.gaps();
        if (gaps.isEmpty()) return all;
        all.add("The window has %s, in which a key may have been read without being counted."
                .formatted(gaps.size() == 1 ? "a gap" : gaps.size() + " gaps"));
        gaps.stream()
                .limit(GAPS_TOLD_MAX)
                .forEach(gap -> all.add("For %s from %s, the node %s %s."
                        .formatted(
                                length(gap.toMillis() - gap.fromMillis()),
                                time(gap.fromMillis()),
                                Text.quote(gap.name()),
                                gap.reason().words)));
        return all;
    }

    /** Rounded down, and as a flag would take it. */
    static String length(long millis) {
        var exact = Duration.ofMillis(Math.max(0, millis));
        ChronoUnit unit = Stream.of(ChronoUnit.DAYS, ChronoUnit.HOURS, ChronoUnit.MINUTES, ChronoUnit.SECONDS)
                .filter(each -> exact.compareTo(each.getDuration().multipliedBy(2)) >= 0)
                .findFirst()
                .orElse(ChronoUnit.MILLIS);
        return Durations.format(exact.truncatedTo(unit));
    }

    static String time(long millis) {
        return Instant.ofEpochMilli(millis).truncatedTo(ChronoUnit.SECONDS).toString();
    }
}
