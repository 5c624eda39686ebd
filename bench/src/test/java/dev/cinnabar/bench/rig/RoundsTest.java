package dev.cinnabar.bench.rig;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.bench.report.Series;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RoundsTest {
    @Test
    void everyOtherRoundRunsBackwards() throws Exception {
        var turns = new AtomicInteger();
        List<Rounds.Side<Integer>> sides = Stream.of("a", "b", "c")
                .map(label -> new Rounds.Side<>(label, turns::incrementAndGet))
                .toList();
        Rounds<Integer> rounds = Rounds.alternate(3, sides);
        assertThat(rounds.series(0, turn -> turn)).isEqualTo(Series.of("a", 1, 6, 7));
        assertThat(rounds.series(2, turn -> turn)).isEqualTo(Series.of("c", 3, 4, 9));
    }
}
