package dev.cinnabar.store.memory;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Key;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class KeyFilterTest {
    @Test
    void itPassesEveryKeyItWasGivenAndFewOthers() {
        var filter = new KeyFilter(200_000);
        for (int i = 0; i < 100_000; i++) filter.add(Key.of("in/" + i).hash());

        assertThat(IntStream.range(0, 100_000)
                        .allMatch(i -> filter.mayContain(Key.of("in/" + i).hash())))
                .isTrue();
        assertThat(IntStream.range(0, 100_000)
                        .filter(i -> filter.mayContain(Key.of("out/" + i).hash()))
                        .count())
                .isLessThan(200);
    }

    @Test
    void itIsRebuiltOnlyWhenThatHelps() {
        var full = new KeyFilter(1 << 16);
        for (int i = 0; i < 40_000; i++) full.add(i);

        assertThat(KeyFilter.bytesToRebuild(full, 40_000, 1 << 20))
                .as("room to grow")
                .isEqualTo(160_000);
        assertThat(KeyFilter.bytesToRebuild(full, 40_000, 1 << 16))
                .as("no room")
                .isZero();
        assertThat(KeyFilter.bytesToRebuild(full, 10_000, 1 << 16))
                .as("most were deleted")
                .isEqualTo(1 << 16);
        assertThat(KeyFilter.bytesToRebuild(null, 70_000, 1 << 16))
                .as("too many for any")
                .isZero();
    }
}
