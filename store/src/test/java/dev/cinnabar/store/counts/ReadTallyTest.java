package dev.cinnabar.store.counts;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.counts.CountRow;
import dev.cinnabar.core.counts.CountRow.KeyReads;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class ReadTallyTest {
    private final Random random = new Random(1);
    private final ReadTally tally = new ReadTally(8 << 20);
    private TreeMap<Key, CountRow> expected = new TreeMap<>();

    @Test
    void eachRoundHasItsOwnReadsInKeyOrder() {
        for (int reads : new int[] {0, 1, 2, 3, 30_000, 20_000, 5, 0, 1000}) {
            read(reads);
            List<CountRow> rows = List.copyOf(expected.values());
            expected = new TreeMap<>();
            try (ReadTally.Taken taken = tally.take("ams", 7, 0, () -> {})) {
                // These belong to the next round, whether they are few enough to be moved or not.
                read(reads / 4);
                assertThat(taken.overflowed()).isFalse();
                assertThat(taken.rowsWith(List.of())).isEqualTo(rows);
            }
        }
    }

    @Test
    void aFullTallySaysSoAndStillCountsTheKeysThatItHas() {
        var small = new ReadTally(1);
        small.add(Key.of("a"), 1, 5);
        small.add(Key.of("b"), 1, 5);
        small.add(Key.of("a"), 2, 4);

        try (ReadTally.Taken taken = small.take("ams", 7, 0, () -> {})) {
            assertThat(taken.overflowed()).isTrue();
            assertThat(taken.rowsWith(List.of())).containsExactly(new KeyReads("ams", 7, Key.of("a"), 3, 5));
        }
        assertThat(small.take("ams", 7, 0, () -> {}).overflowed()).isFalse();
    }

    private void read(int count) {
        for (int i = 0; i < count; i++) {
            byte[] bytes = new byte[random.nextInt(50) == 0 ? 1024 : 1 + random.nextInt(3)];
            random.nextBytes(bytes);
            var row = new KeyReads("ams", 7, Key.of(bytes), 1 + random.nextInt(9), random.nextInt(1000));
            tally.add(row.key(), row.reads(), row.size());
            expected.merge(row.key(), row, CountRow::mergedWith);
        }
    }
}
