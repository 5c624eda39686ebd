package dev.cinnabar.systemtest.campaign;

import dev.cinnabar.systemtest.history.Finding;
import dev.cinnabar.systemtest.history.Verdict;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The figures of a campaign.
 *
 * @param impossible the kinds of fault that could not be injected, and why
 * @param troubles what went wrong outside the history
 * @param verdict null if the history could not be completed
 */
public record Summary(
        Map<String, Long> faults,
        Map<String, String> impossible,
        Map<String, Long> reactions,
        List<String> troubles,
        @Nullable Verdict verdict) {
    private static final int SHOWN_MAX = 5;
    private static final int LINE_CHARS_MAX = 1200;

    public boolean isClean() {
        return troubles.isEmpty() && verdict != null && verdict.findings().isEmpty();
    }

    public long faultCount() {
        return sum(faults);
    }

    public void print(PrintWriter out) {
        table(out, "faults injected: " + number(faultCount()), faults);
        impossible.forEach((fault, why) -> out.printf("  NOT injected: %s, because %s%n", fault, why));
        table(out, "seen along the way:", reactions);
        if (verdict != null) print(verdict, out);
        else out.println("no operation was checked");
        out.println(troubles.isEmpty() ? "all nodes converged" : "troubles: " + troubles.size());
        troubles.stream().limit(SHOWN_MAX).forEach(trouble -> line(out, "TROUBLE", trouble));
    }

    static void print(Verdict verdict, PrintWriter out) {
        table(out, "operations checked: " + number(sum(verdict.checked())), verdict.checked());
        out.println("transactions in the log: " + number(verdict.transactions()));
        out.printf(
                "unknown outcomes: %s, of which the log has %s%n",
                number(verdict.unknown()), number(verdict.unknownCommitted()));
        out.printf("lost: %d%nwrong: %d%n", verdict.count(Finding.Kind.LOST), verdict.count(Finding.Kind.WRONG));
        for (Finding.Kind kind : Finding.Kind.values()) {
            verdict.findings().stream()
                    .filter(finding -> finding.kind() == kind)
                    .limit(SHOWN_MAX)
                    .forEach(finding -> line(out, kind.name(), finding.message()));
        }
    }

    private static void line(PrintWriter out, String kind, String text) {
        out.println(kind + " " + (text.length() <= LINE_CHARS_MAX ? text : text.substring(0, LINE_CHARS_MAX) + "..."));
    }

    private static void table(PrintWriter out, String heading, Map<String, Long> rows) {
        out.println(heading);
        rows.forEach((label, count) -> out.printf("  %9s  %s%n", number(count), label));
    }

    private static long sum(Map<String, Long> counts) {
        return counts.values().stream().mapToLong(Long::longValue).sum();
    }

    private static String number(long count) {
        return String.format(Locale.ROOT, "%,d", count);
    }
}
