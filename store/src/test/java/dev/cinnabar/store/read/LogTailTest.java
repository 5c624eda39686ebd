package dev.cinnabar.store.read;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.StateDigest;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.Step;
import java.util.List;
import org.junit.jupiter.api.Test;

class LogTailTest {
    private static final DatabaseId DATABASE = new DatabaseId(1, 2);
    private final LogTail tail = new LogTail(10_000, 3000);

    @Test
    void itKeepsTheNewestWithinItsSize() {
        for (int index = 1; index <= 100; index++) add(DATABASE, index, 1000);

        assertThat(tail.after(DATABASE, 92, 100)).isNull();
        assertThat(indexes(93, 100)).containsExactly(94L, 95L, 96L);
        assertThat(indexes(93, 94)).containsExactly(94L);
        assertThat(indexes(100, 200)).isEmpty();
    }

    @Test
    void aTransactionPastItsSizeStaysForAWhile() {
        add(DATABASE, 1, 50_000);
        tail.trim();
        assertThat(indexes(0, 1)).containsExactly(1L);

        tail.trim();
        assertThat(tail.covers(DATABASE, 0)).isFalse();
        assertThat(tail.covers(DATABASE, 1)).isTrue();
    }

    @Test
    void itNeverBridgesAGapOrAChangeOfDatabase() {
        add(DATABASE, 1, 1);
        add(DATABASE, 3, 1);
        assertThat(tail.covers(DATABASE, 1)).isFalse();

        var restored = new DatabaseId(3, 4);
        add(restored, 4, 1);
        assertThat(tail.covers(DATABASE, 3)).isFalse();
        assertThat(tail.covers(restored, 2)).isFalse();
        assertThat(tail.covers(restored, 3)).isTrue();
    }

    @Test
    void itCannotBeEnteredWithinAStep() {
        add(DATABASE, 1, 1);
        tail.add(new Head(DATABASE, 5, 0, Digest.ZERO, StateDigest.EMPTY, 1), List.of(new Step(1, 5, List.of())));
        add(DATABASE, 6, 1);

        assertThat(indexes(0, 6)).containsExactly(1L, 5L, 6L);
        assertThat(indexes(1, 2)).containsExactly(5L);
        assertThat(tail.covers(DATABASE, 3)).isFalse();
    }

    private void add(DatabaseId database, long index, int valueBytes) {
        Op put = Op.Put.of(Key.of("k"), new byte[valueBytes], 0, Entry.NO_DEADLINE);
        tail.add(
                new Head(database, index, 0, Digest.ZERO, StateDigest.EMPTY, 1), List.of(Step.of(index, List.of(put))));
    }

    private List<Long> indexes(long after, long through) {
        return tail.after(DATABASE, after, through).stream().map(Step::index).toList();
    }
}
