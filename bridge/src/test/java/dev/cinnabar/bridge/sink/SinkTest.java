package dev.cinnabar.bridge.sink;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.log.Op;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SinkTest implements Target {
    private record Commit(List<Op> ops, String from, String to) {}

    private final List<Commit> commits = new ArrayList<>();
    private long nowNanos;
    private final Sink sink = new Sink(this, "0", Sink.WINDOW, () -> nowNanos);

    @Test
    void aWindowBeginsWithItsFirstUpdateAndTheLastOpOnAKeyWins() throws Overtaken {
        pass(10_000);
        sink.add(List.of(put("a", 1), put("b", 1)), "1");
        pass(499);
        sink.add(List.of(new Op.Delete(Key.of("a"))), "2");
        assertThat(commits).isEmpty();
        assertThat(sink.patience()).hasMillis(1);
        pass(1);
        pass(10_000);
        assertThat(summary()).containsExactly("0>2: 2 ops");
        assertThat(commits.get(0).ops().get(0)).isInstanceOf(Op.Delete.class);
    }

    @Test
    void aPositionMovesWithoutOps() throws Overtaken {
        sink.add(List.of(), "1");
        pass(500);
        assertThat(summary()).containsExactly("0>1: 0 ops");
    }

    @Test
    void anUpdateThatFitsATransactionIsNeverSplit() throws Overtaken {
        sink.add(puts("a", 6000), "1");
        sink.add(puts("b", 6000), "2");
        sink.add(List.of(put("c", 3 << 20), put("d", 3 << 20)), "3");
        sink.flush();
        assertThat(summary()).containsExactly("0>1: 6000 ops", "1>2: 6000 ops", "2>3: 2 ops");
    }

    @Test
    void thePositionMovesWithTheLastPartOfAnUpdateThatIsTooLarge() throws Overtaken {
        sink.add(puts("a", 10_001), "1");
        // Together these are within a transaction's limit, but not in base64.
        sink.add(List.of(put("b", Limits.VALUE_BYTES_MAX), put("c", Limits.VALUE_BYTES_MAX)), "2");
        sink.flush();
        assertThat(summary()).containsExactly("0>0: 10000 ops", "0>1: 1 ops", "1>1: 1 ops", "1>2: 1 ops");
    }

    @Test
    void aClearSeesWhatWasGatheredAndMovesThePositionLast() throws Overtaken {
        sink.add(puts("a", 5), "1");
        sink.clear(new byte[0], "2");
        sink.flush();
        assertThat(summary()).containsExactly("0>1: 5 ops", "1>1: 10000 ops", "1>2: 5 ops");
    }

    @Override
    public String position() {
        return commits.get(commits.size() - 1).to();
    }

    @Override
    public void commit(List<Op> ops, String from, String to) {
        commits.add(new Commit(ops, from, to));
    }

    /** A full page, and then the keys of the first commit. */
    @Override
    public <E extends Exception> void keys(byte[] prefix, Pages<E> pages) throws Overtaken, E {
        List<Op> committed = commits.get(0).ops();
        pages.accept(
                puts("old", Limits.TRANSACTION_OPS_MAX).stream().map(Op::key).toList());
        pages.accept(committed.stream().map(Op::key).toList());
    }

    private void pass(long millis) throws Overtaken {
        nowNanos += TimeUnit.MILLISECONDS.toNanos(millis);
        sink.flushIfDue();
    }

    private List<String> summary() {
        return commits.stream()
                .map(commit -> "%s>%s: %d ops"
                        .formatted(commit.from(), commit.to(), commit.ops().size()))
                .toList();
    }

    private static List<Op> puts(String stem, int count) {
        return IntStream.range(0, count).mapToObj(i -> put(stem + i, 1)).toList();
    }

    private static Op put(String key, int bytes) {
        return Op.Put.of(Key.of(key), new byte[bytes], 0, 0);
    }
}
