package dev.cinnabar.systemtest.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.io.IOException;
import java.util.ArrayList;
import org.junit.jupiter.api.Test;

class SimulationTest {
    private static final int SEEDS = 200;
    private static final int REPLAYED_SEEDS = 10;

    @Test
    void everyReadIsRightUnderEveryKindOfFault() {
        var census = new Census();
        for (long seed = 1; seed <= SEEDS; seed++) {
            long chosen = seed;
            assertThatCode(() -> Simulation.run(chosen, census, null))
                    .as("bin/prove simulation --seed %d", seed)
                    .doesNotThrowAnyException();
        }

        assertThat(Occurrence.values())
                .allSatisfy(what -> assertThat(census.of(what)).as(what.label).isGreaterThanOrEqualTo(5));
        assertThat(census.of(Occurrence.READ)).isGreaterThan(3 * census.of(Occurrence.FAILED_READ));
    }

    @Test
    void aSeedReplaysExactly() throws IOException {
        var traces = new ArrayList<Long>();
        for (long seed = 1; seed <= REPLAYED_SEEDS; seed++) {
            var transcript = new ArrayList<String>();
            long trace = Simulation.run(seed, new Census(), null);

            assertThat(Simulation.run(seed, new Census(), transcript::add))
                    .as("seed %d", seed)
                    .isEqualTo(trace);
            assertThat(transcript)
                    .anyMatch(line -> line.contains("FAULT"))
                    .anyMatch(line -> line.contains("reads at index"));
            traces.add(trace);
        }

        assertThat(traces).doesNotHaveDuplicates();
    }
}
