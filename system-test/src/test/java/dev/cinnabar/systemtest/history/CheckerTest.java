package dev.cinnabar.systemtest.history;

import static dev.cinnabar.systemtest.history.Operation.NO_INDEX;
import static dev.cinnabar.systemtest.history.Write.Result.CHANGED;
import static dev.cinnabar.systemtest.history.Write.Result.CONDITION_FAILED;
import static dev.cinnabar.systemtest.history.Write.Result.REFUSED;
import static dev.cinnabar.systemtest.history.Write.Result.UNCHANGED;
import static dev.cinnabar.systemtest.history.Write.Result.UNKNOWN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.systemtest.history.Operation.Call;
import dev.cinnabar.systemtest.history.Read.Form;
import dev.cinnabar.systemtest.history.Read.Item;
import dev.cinnabar.systemtest.history.Write.Result;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each history goes on from one in which a and b were written together twice, from time 10 to 20 and from 30 to 40. */
class CheckerTest {
    private static final Change FIRST = new Change(Map.of("a", "a1", "b", "b1"), Set.of());
    private static final Change SECOND = new Change(Map.of("a", "a2", "b", "b2"), Set.of());
    private static final Change THIRD = new Change(Map.of("a", "a3"), Set.of());
    private static final Change FOURTH = new Change(Map.of("c", "c4"), Set.of());
    private static final Change DELETE = new Change(Map.of(), Set.of("a"));
    private static final Map<String, Item> AT_1 = Map.of("a", new Item("a1", 1), "b", new Item("b1", 1));
    private static final Map<String, Item> AT_2 = Map.of("a", new Item("a2", 2), "b", new Item("b2", 2));
    private static final Map<String, Item> AT_3 = Map.of("a", new Item("a3", 3), "b", new Item("b2", 2));
    private static final Map<String, Item> WITHOUT_A = Map.of("b", new Item("b2", 2));

    @Test
    void anAcknowledgedWriteMustBeInTheLogAtItsIndex() {
        passes(write(50, 60, THIRD, CHANGED, 3), new Logged(3, THIRD));
        fails("not in the log", write(50, 60, THIRD, CHANGED, 3));
        fails("another index", write(50, 60, THIRD, CHANGED, 4), new Logged(3, THIRD));
        fails("not in the log", write(50, 60, DELETE, CHANGED, 3));
        assertThat(check(write(50, 60, THIRD, CHANGED, 3)).count(Finding.Kind.LOST))
                .isOne();
    }

    @Test
    void theLogHoldsOnlyWholeWritesOfClientsOnceEach() {
        Write unknown = write(50, 60, THIRD, UNKNOWN, NO_INDEX);
        fails("nobody wrote", new Logged(3, THIRD));
        fails("nobody wrote", new Logged(3, DELETE));
        fails("does not go on from 2", unknown, new Logged(4, THIRD));
        fails("a second time", unknown, new Logged(3, THIRD), new Logged(4, THIRD));
        fails("said to have changed nothing", write(50, 60, THIRD, REFUSED, NO_INDEX), new Logged(3, THIRD));
        var both = new Change(THIRD.puts(), Set.of("b"));
        fails("for another change", write(50, 60, both, CHANGED, 3), new Logged(3, THIRD));
        passes(write(50, 60, new Change(THIRD.puts(), Set.of("absent")), CHANGED, 3), new Logged(3, THIRD));
    }

    @Test
    void writesKeepTheOrderOfRealTime() {
        Event[] log = {new Logged(3, THIRD), new Logged(4, FOURTH)};
        passes(log[0], log[1], write(50, 60, FOURTH, CHANGED, 4), write(55, 80, THIRD, CHANGED, 3));
        fails("index 4 had been", log[0], log[1], write(50, 60, FOURTH, CHANGED, 4), write(70, 80, THIRD, CHANGED, 3));
    }

    @Test
    void anUnknownWriteTakesEffectAtAnyTimeAfterItsStartOrNever() {
        Write unknown = write(50, 60, THIRD, UNKNOWN, NO_INDEX);
        passes(unknown, consistent(70, 80, AT_2, 2));
        passes(unknown, new Logged(3, THIRD), consistent(70, 80, AT_2, 2), consistent(90, 99, AT_3, 3));
        fails(
                "consistent read",
                unknown,
                new Logged(3, THIRD),
                consistent(70, 80, AT_3, 3),
                consistent(90, 99, AT_2, 2));
        fails("a write is in the log at 3", unknown, new Logged(3, THIRD), consistent(41, 45, AT_3, 3));
        fails("past the end of the log", unknown, consistent(70, 80, AT_3, 3));
        Verdict verdict = check(unknown, new Logged(3, THIRD), write(50, 60, FOURTH, UNKNOWN, NO_INDEX));
        assertThat(List.of(verdict.unknown(), verdict.unknownCommitted())).containsExactly(2L, 1L);
    }

    @Test
    void aDeleteInTheLogIsPutDownToTheEarliestUnknownOne() {
        Write early = write(50, 60, DELETE, UNKNOWN, NO_INDEX);
        Write late = write(90, 99, DELETE, UNKNOWN, NO_INDEX);
        passes(late, early, new Logged(3, DELETE), consistent(70, 80, WITHOUT_A, 3));
        fails("a write is in the log at 3", late, new Logged(3, DELETE), consistent(70, 80, WITHOUT_A, 3));
    }

    @Test
    void aWriteChangesNothingOnlyIfItsKeyIsAbsentThen() {
        passes(write(1, 15, DELETE, UNCHANGED, 0));
        fails("changed nothing at 0", write(50, 60, DELETE, UNCHANGED, 0));
        fails("was said not to", write(50, 60, DELETE, UNCHANGED, 2));
        fails("was said not to", write(50, 60, THIRD, UNCHANGED, 2));
    }

    @Test
    void aConditionIsJudgedAtOneMomentOfItsCall() {
        passes(compareAndSet(50, 60, 2, CHANGED, 3), new Logged(3, THIRD));
        fails("does not hold", compareAndSet(50, 60, 1, CHANGED, 3), new Logged(3, THIRD));
        passes(compareAndSet(25, 35, 1, CONDITION_FAILED, NO_INDEX));
        fails("failed that holds", compareAndSet(50, 60, 2, CONDITION_FAILED, NO_INDEX));
        fails("a write is in the log at 2", compareAndSet(21, 29, 1, CONDITION_FAILED, NO_INDEX));
    }

    @Test
    void onlyAPlainReadMayBeStale() {
        passes(read(50, 60, AT_1, 1), read(1, 2, Map.of(), 0));
        passes(consistent(35, 60, AT_1, 1));
        fails("consistent read shows index 1", consistent(50, 60, AT_1, 1));
        fails("min_index", new Read(new Call("edge", 50, 60), 1, Form.HTTP_GET, false, 2, List.of("a", "b"), AT_1, 1));
    }

    @Test
    void aReadIsExactAtItsIndex() {
        fails("a read has", read(50, 60, AT_1, 2));
        fails("a read has", read(50, 60, Map.of("a", new Item("a1", 2), "b", new Item("b2", 2)), 2));
        fails("misses a", read(50, 60, WITHOUT_A, 2));
    }

    @Test
    void aReadWithoutAnIndexMustFitOne() {
        passes(read(50, 60, AT_1, NO_INDEX), read(70, 80, AT_2, NO_INDEX));
        fails("never held", read(50, 60, Map.of("a", new Item("a1", 1), "b", new Item("b2", 2)), NO_INDEX));
        fails("went back to index 0", read(50, 60, AT_1, NO_INDEX), read(70, 80, Map.of(), NO_INDEX));
    }

    @Test
    void aMissIsNotExcusedByALaterDelete() {
        Write delete = write(70, 80, DELETE, CHANGED, 3);
        passes(delete, new Logged(3, DELETE), read(50, 75, WITHOUT_A, NO_INDEX));
        fails("index 3 had been shown", delete, new Logged(3, DELETE), read(50, 60, WITHOUT_A, NO_INDEX));
    }

    @Test
    void aProcessNeverGoesBackButItsSuccessorMay() {
        fails("went back to index 1", read(50, 60, AT_2, 2), read(70, 80, AT_1, 1));
        fails("went back to index 1", read(50, 60, AT_2, 2), read(70, 80, AT_1, NO_INDEX));
        passes(read(50, 60, AT_2, 2), read(55, 80, AT_1, 1));
        passes(
                read(50, 60, AT_2, 2),
                new Read(new Call("edge", 70, 80), 2, Form.HTTP_GET, false, 0, List.of("a", "b"), AT_1, 1));
    }

    @Test
    void aHistorySurvivesItsFile(@TempDir Path directory) throws IOException {
        List<Event> events = List.of(compareAndSet(50, 60, 2, CHANGED, 3), new Logged(3, DELETE), read(1, 2, AT_1, 1));
        try (var file = new HistoryFile(directory.resolve("history"))) {
            events.forEach(file::add);
        }
        assertThat(HistoryFile.read(directory.resolve("history"))).isEqualTo(events);
    }

    private static void passes(Event... events) {
        assertThat(check(events).findings()).isEmpty();
    }

    private static void fails(String words, Event... events) {
        assertThat(check(events).findings())
                .singleElement()
                .satisfies(finding -> assertThat(finding.message()).contains(words));
    }

    private static Verdict check(Event... events) {
        var history = new ArrayList<>(List.of(events));
        history.addAll(List.of(write(10, 20, FIRST, CHANGED, 1), new Logged(1, FIRST)));
        history.addAll(List.of(write(30, 40, SECOND, CHANGED, 2), new Logged(2, SECOND)));
        return Checker.check(history);
    }

    private static Write write(long start, long end, Change change, Result result, long index) {
        return new Write(new Call("root", start, end), Map.of(), change, result, index);
    }

    private static Write compareAndSet(long start, long end, long version, Result result, long index) {
        return new Write(new Call("root", start, end), Map.of("a", version), THIRD, result, index);
    }

    private static Read read(long start, long end, Map<String, Item> found, long index) {
        return new Read(new Call("edge", start, end), 1, Form.HTTP_GET, false, 0, List.of("a", "b"), found, index);
    }

    /** Each is at a node of its own. */
    private static Read consistent(long start, long end, Map<String, Item> found, long index) {
        return new Read(
                new Call("node-" + start, start, end), 1, Form.HTTP_GET, true, 0, List.of("a", "b"), found, index);
    }
}
