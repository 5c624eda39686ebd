package dev.cinnabar.systemtest.history;

import dev.cinnabar.systemtest.history.Write.Result;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Holds the log to what clients wrote. Every acknowledged write must be at its index, and every transaction must be the
 * whole of one write that was not refused, whose conditions held just before it.
 */
final class Authorship {
    private final Model model;
    private final Consumer<Finding> findings;
    private final IdentityHashMap<Write, Long> indexes = new IdentityHashMap<>();
    private final Map<String, Write> byValue = new HashMap<>();
    private final Map<Long, Write> acknowledgedDeletes = new HashMap<>();
    private final Map<Change, Deque<Write>> unknownDeletes = new HashMap<>();

    /** The writes are in the order of their starts, and the log in that of its indexes. */
    Authorship(List<Write> writes, List<Logged> log, Model model, Consumer<Finding> findings) {
        this.model = model;
        this.findings = findings;
        writes.forEach(this::enter);
        long previous = 0;
        for (Logged transaction : log) {
            if (transaction.index() != previous + 1) wrong("the log does not go on from " + previous, transaction);
            previous = transaction.index();
            attribute(transaction);
        }
        writes.stream().filter(write -> write.result() == Result.CHANGED).forEach(this::requireLogged);
    }

    /** Where the log has this write, if it does. */
    OptionalLong indexOf(Write write) {
        Long index = indexes.get(write);
        return index == null ? OptionalLong.empty() : OptionalLong.of(index);
    }

    private void enter(Write write) {
        if (!write.change().puts().isEmpty()) {
            write.change().puts().values().forEach(value -> byValue.put(value, write));
        } else if (write.result() == Result.CHANGED) {
            acknowledgedDeletes.put(write.index(), write);
        } else if (write.result() == Result.UNKNOWN) {
            unknownDeletes
                    .computeIfAbsent(write.change(), first -> new ArrayDeque<>())
                    .add(write);
        }
    }

    private void attribute(Logged transaction) {
        Write write = authorOf(transaction);
        long before = transaction.index() - 1;
        if (write == null) {
            wrong("the log has a transaction that nobody wrote", transaction);
        } else if (indexes.putIfAbsent(write, transaction.index()) != null) {
            wrong("a write is in the log a second time, at " + transaction.index(), write);
        } else if (write.result() != Result.CHANGED && write.result() != Result.UNKNOWN) {
            wrong("a write that was said to have changed nothing is in the log at " + transaction.index(), write);
        } else if (!transaction.change().equals(effect(write.change(), before))) {
            wrong("the log has " + transaction + " for another change", write);
        } else if (!model.holds(write.conditions(), before)) {
            wrong("a write is in the log at " + transaction.index() + ", where its condition does not hold", write);
        }
    }

    private void requireLogged(Write acknowledged) {
        Long index = indexes.get(acknowledged);
        if (index == null)
            findings.accept(new Finding(Finding.Kind.LOST, "an acknowledged write is not in the log: " + acknowledged));
        else if (index != acknowledged.index())
            wrong("a write is in the log at " + index + ", but was acknowledged with another index", acknowledged);
    }

    private @Nullable Write authorOf(Logged transaction) {
        Map<String, String> puts = transaction.change().puts();
        if (!puts.isEmpty()) return byValue.get(puts.values().iterator().next());
        Write acknowledged = acknowledgedDeletes.get(transaction.index());
        if (acknowledged != null) return acknowledged;
        // Deletes of a key look alike. The one that began first can stand wherever a later one can.
        Deque<Write> unknown = unknownDeletes.get(transaction.change());
        return unknown == null ? null : unknown.poll();
    }

    /** The delete of an absent key is left out of the log. */
    private Change effect(Change asked, long before) {
        Set<String> present = asked.deletes().stream()
                .filter(key -> model.at(key, before) != null)
                .collect(Collectors.toSet());
        return new Change(asked.puts(), present);
    }

    private void wrong(String what, Event event) {
        findings.accept(Finding.wrong(what, event));
    }
}
