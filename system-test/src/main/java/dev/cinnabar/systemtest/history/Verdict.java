package dev.cinnabar.systemtest.history;

import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * What a {@link Checker} made of a history.
 *
 * @param checked the number of operations of each kind
 * @param unknown writes whose clients never learnt the outcome
 * @param unknownCommitted those of them that the log has
 */
public record Verdict(
        Map<String, Long> checked, long transactions, long unknown, long unknownCommitted, List<Finding> findings) {
    public long count(Finding.Kind kind) {
        return findings.stream().filter(finding -> finding.kind() == kind).count();
    }

    static String kindOf(Operation operation) {
        if (operation instanceof Write write) {
            return (write.conditions().isEmpty() ? "write, " : "compare-and-set, ") + words(write.result());
        }
        var read = (Read) operation;
        if (read.consistent()) return "read, consistent";
        return read.minIndex() > 0 ? "read, with min_index" : "read, " + words(read.form());
    }

    private static String words(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }
}
