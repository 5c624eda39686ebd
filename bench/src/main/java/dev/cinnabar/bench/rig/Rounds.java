package dev.cinnabar.bench.rig;

import dev.cinnabar.bench.report.Series;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.ToDoubleFunction;

/** What several sides gave when they took turns. */
public final class Rounds<T> {
    public record Side<T>(String label, Callable<T> turn) {}

    private final List<Side<T>> sides;
    private final List<List<T>> results;

    private Rounds(List<Side<T>> sides) {
        this.sides = sides;
        results = sides.stream().<List<T>>map(side -> new ArrayList<>()).toList();
    }

    /** Each round runs every side once. Every other round runs backwards, so that a drift favours none. */
    public static <T> Rounds<T> alternate(int count, List<Side<T>> sides) throws Exception {
        var rounds = new Rounds<>(sides);
        for (int round = 0; round < count; round++) {
            for (int turn = 0; turn < sides.size(); turn++) {
                int side = round % 2 == 0 ? turn : sides.size() - 1 - turn;
                rounds.results.get(side).add(sides.get(side).turn().call());
            }
        }
        return rounds;
    }

    /** One figure of the side at this position. */
    public Series series(int side, ToDoubleFunction<T> figure) {
        return Series.of(
                sides.get(side).label(),
                results.get(side).stream().mapToDouble(figure).toArray());
    }
}
