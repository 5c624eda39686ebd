package dev.cinnabar.bench.report;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/** One side's figure in each round. */
public record Series(String label, List<Double> rounds) {
    public Series {
        if (rounds.isEmpty() || !rounds.stream().allMatch(Double::isFinite)) {
            throw new IllegalArgumentException(label + " has no usable figures: " + rounds);
        }
        rounds = List.copyOf(rounds);
    }

    public static Series of(String label, double... rounds) {
        return new Series(label, Arrays.stream(rounds).boxed().toList());
    }

    public double median() {
        List<Double> sorted = rounds.stream().sorted().toList();
        return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
    }

    public double min() {
        return Collections.min(rounds);
    }

    public double max() {
        return Collections.max(rounds);
    }

    /** The ratio within each round, so that what slows both sides of a round cancels out. */
    public Series over(Series baseline) {
        if (baseline.rounds.size() != rounds.size()) {
            throw new IllegalArgumentException(label + " and " + baseline.label + " ran different numbers of rounds");
        }
        return new Series(
                "the ratio of " + label + " to " + baseline.label,
                IntStream.range(0, rounds.size())
                        .mapToObj(round -> rounds.get(round) / baseline.rounds.get(round))
                        .toList());
    }
}
