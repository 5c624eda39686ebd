package dev.cinnabar.systemtest.history;

import dev.cinnabar.systemtest.history.Read.Item;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.TreeMap;

/**
 * Checks a history: writes and consistent reads for linearizability over all keys at once, and every read for exactness
 * and monotonicity.
 *
 * <p>General checkers search for an order of the operations, which takes time exponential in the number of unknown
 * outcomes, and have no model for reads that may be stale. Nor does one fit this build: Knossos and Elle are published
 * on Clojars, Porcupine is Go, and Lincheck runs its own scenarios on objects in one JVM. Here no search is needed,
 * because the log claims an order, and a claim can be verified in one pass:
 *
 * <ol>
 *   <li>{@link Authorship} shows that the log consists of the clients' writes, and has all that were acknowledged.
 *   <li>Each other operation must have the answer that the {@link Model} gives at its index. One that was told no index
 *       gets the lowest that explains it, which leaves the most room for those that follow.
 *   <li>No write or consistent read may stand before an operation that had ended when it began.
 * </ol>
 *
 * <p>If all three hold, the order by index is a linearization. So a false log can fail a good history, but cannot pass a
 * bad one.
 *
 * <p>A plain read may be stale, but not behind what the same process has already shown to anyone. That includes what it
 * has shown on the same connection.
 */
public final class Checker {
    private record Run(String node, int number) {}

    private final List<Finding> findings = new ArrayList<>();
    private final Map<String, Long> checked = new TreeMap<>();
    private final Model model;
    private final Authorship authorship;
    /** Plain reads raise it too: no node has an index before the root has committed it. */
    private final Floor committed = new Floor();

    private final Map<Run, Floor> served = new HashMap<>();
    private long unknown;
    private long unknownCommitted;

    private Checker(List<Write> writes, List<Logged> log) {
        model = new Model(log);
        authorship = new Authorship(writes, log, model, findings::add);
    }

    public static Verdict check(List<? extends Event> history) {
        List<Operation> operations = only(Operation.class, history);
        operations.sort(Comparator.comparingLong(operation -> operation.call().startMicros()));
        List<Logged> log = only(Logged.class, history);
        log.sort(Comparator.comparingLong(Logged::index));
        var checker = new Checker(only(Write.class, operations), log);
        for (Operation operation : operations) {
            checker.checked.merge(Verdict.kindOf(operation), 1L, Long::sum);
            if (operation instanceof Write write) checker.place(write);
            else checker.place((Read) operation);
        }
        return new Verdict(checker.checked, log.size(), checker.unknown, checker.unknownCommitted, checker.findings);
    }

    private void place(Write write) {
        long floor = committed.at(write.call().startMicros());
        OptionalLong logged = authorship.indexOf(write);
        if (logged.isPresent() && logged.getAsLong() <= floor)
            late("a write is in the log at " + logged.getAsLong(), write, committed);
        switch (write.result()) {
            case CHANGED -> logged.ifPresent(index -> committed.raise(index, write));
            case UNCHANGED -> placeUnchanged(write, floor);
            case CONDITION_FAILED ->
                model.first(floor, write.conditions().keySet(), index -> !model.holds(write.conditions(), index))
                        .ifPresentOrElse(
                                index -> committed.raise(index, write),
                                () -> wrong("a condition failed that holds from index " + floor + " on", write));
            case UNKNOWN -> {
                unknown++;
                if (logged.isPresent()) unknownCommitted++;
            }
            case REFUSED -> {}
        }
    }

    private void placeUnchanged(Write write, long floor) {
        long index = write.index();
        boolean idle = write.change().puts().isEmpty()
                && write.change().deletes().stream().allMatch(key -> model.at(key, index) == null);
        if (!idle || index > model.last()) wrong("a write that changes something was said not to", write);
        else if (index < floor) late("a write changed nothing at " + index, write, committed);
        else committed.raise(index, write);
    }

    private void place(Read read) {
        long start = read.call().startMicros();
        Floor node = read.run() == 0
                ? new Floor()
                : served.computeIfAbsent(new Run(read.call().node(), read.run()), first -> new Floor());
        OptionalLong shown = indexOf(read, node.at(start));
        if (shown.isEmpty()) {
            wrong(inexact(read), read);
            return;
        }
        long index = shown.getAsLong();
        if (index < read.minIndex()) wrong("a read shows less than its min_index", read);
        else if (index < node.at(start)) late("a node went back to index " + index, read, node);
        else if (read.consistent() && index < committed.at(start))
            late("a consistent read shows index " + index, read, committed);
        node.raise(index, read);
        committed.raise(index, read);
    }

    /** The index whose state the read shows: if there is a choice, the lowest that is not below the floor. */
    private OptionalLong indexOf(Read read, long floor) {
        if (read.index() != Operation.NO_INDEX) {
            boolean exact = read.index() <= model.last() && model.shows(read, read.index());
            return exact ? OptionalLong.of(read.index()) : OptionalLong.empty();
        }
        long newest =
                read.found().values().stream().mapToLong(Item::version).max().orElse(0);
        OptionalLong index = model.first(Math.max(floor, newest), read.keys(), at -> model.shows(read, at));
        return index.isPresent() ? index : model.first(newest, read.keys(), at -> model.shows(read, at));
    }

    private String inexact(Read read) {
        if (read.index() == Operation.NO_INDEX) return "a read shows what the database never held at one index";
        if (read.index() > model.last()) return "a read shows an index past the end of the log";
        for (String key : read.keys()) {
            Item right = model.at(key, read.index());
            Item given = read.found().get(key);
            if (right != null && given == null) return "a read misses %s, which was %s".formatted(key, right);
            if (given != null && !given.equals(right))
                return "a read has %s for %s, which was %s".formatted(given, key, right == null ? "absent" : right);
        }
        return "a read has a key that was not asked for";
    }

    private void late(String what, Operation operation, Floor floor) {
        findings.add(new Finding(
                Finding.Kind.WRONG, "%s: %s; but before it began, %s".formatted(what, operation, floor.blame())));
    }

    private void wrong(String what, Operation operation) {
        findings.add(Finding.wrong(what, operation));
    }

    private static <T> List<T> only(Class<T> type, List<? extends Event> events) {
        return new ArrayList<>(
                events.stream().filter(type::isInstance).map(type::cast).toList());
    }
}
