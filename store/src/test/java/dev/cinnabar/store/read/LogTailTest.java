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
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class LogTailTest {
    private static final DatabaseId DATABASE = new DatabaseId(1, 2);
    private final LogTail tail = new LogTail(10_000, 0, 3000);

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

    @Test
    void olderStepsComeBackWholeWhileTheRingTurns() {
        var packing = new LogTail(2000, 64_000, 3000);
        var random = new Random(1);
        var steps = new ArrayList<Step>();
        long index = 0;
        while (steps.size() < 1000) {
            Op put = Op.Put.of(Key.of("k" + index), new byte[random.nextInt(1500)], random.nextInt(), index);
            Op bare = new Op.Put(Key.of("large"), 0, Entry.NO_DEADLINE, 1 << 20, Digest.ZERO, null);
            var events = List.of(
                    new Step.Event(put, index + 1),
                    new Step.Event(bare, index + 2),
                    new Step.Event(new Op.Delete(Key.of("gone")), index + 2));
            steps.add(new Step(index, index + 2, events));
            index += 2;
            packing.add(head(DATABASE, index), steps.subList(steps.size() - 1, steps.size()));
        }

        List<Step> kept = steps.stream()
                .filter(step -> packing.covers(DATABASE, step.after()))
                .toList();
        var replayed = new ArrayList<Step>();
        for (long after = kept.get(0).after();
                after < index;
                after = replayed.get(replayed.size() - 1).index()) {
            assertThat(packing.covers(DATABASE, after + 1)).isFalse();
            List<Step> recent = packing.after(DATABASE, after, index);
            replayed.addAll(recent != null ? recent : packing.unpackAfter(DATABASE, after));
        }
        assertThat(kept).hasSizeBetween(60, 90);
        assertThat(replayed)
                .usingRecursiveComparison()
                .isEqualTo(steps.subList(steps.size() - kept.size(), steps.size()));
    }

    @Test
    void packedStepsNeverBridgeOneThatWasTooLarge() {
        var packing = new LogTail(0, 64_000, 3000);
        for (int index = 1; index <= 4; index++) {
            Op put = Op.Put.of(Key.of("k"), new byte[index == 2 ? 70_000 : 10], 0, Entry.NO_DEADLINE);
            packing.add(head(DATABASE, index), List.of(Step.of(index, List.of(put))));
        }

        assertThat(packing.covers(DATABASE, 0)).isFalse();
        assertThat(packing.covers(DATABASE, 1)).isFalse();
        assertThat(packing.unpackAfter(DATABASE, 2)).extracting(Step::index).containsExactly(3L);

        packing.add(head(DATABASE, 9), List.of());
        assertThat(packing.unpackAfter(DATABASE, 2)).isNull();
    }

    private static Head head(DatabaseId database, long index) {
        return new Head(database, index, 0, Digest.ZERO, StateDigest.EMPTY, 1);
    }

    private void add(DatabaseId database, long index, int valueBytes) {
        Op put = Op.Put.of(Key.of("k"), new byte[valueBytes], 0, Entry.NO_DEADLINE);
        tail.add(head(database, index), List.of(Step.of(index, List.of(put))));
    }

    private List<Long> indexes(long after, long through) {
        return tail.after(DATABASE, after, through).stream().map(Step::index).toList();
    }
}
