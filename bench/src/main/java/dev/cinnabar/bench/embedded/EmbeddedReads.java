package dev.cinnabar.bench.embedded;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.cinnabar.bench.feed.Feeder;
import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Series;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Rounds;
import dev.cinnabar.embedded.EmbeddedProxy;
import dev.cinnabar.systemtest.Sandbox;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

/** What a hot read costs a Java service that has a proxy inside it. */
public final class EmbeddedReads implements Benchmark {
    private static final int KEYS_PER_FETCH = 1000;
    /** So few that all that a read touches is in the processor's caches. */
    private static final int FEW_KEYS = 1000;

    @Override
    public String name() {
        return "embedded";
    }

    @Override
    public String summary() {
        return "One thread reading 300-byte values from an embedded proxy, beside a Caffeine cache with the same data.";
    }

    @Override
    public void run(Rig rig) throws Exception {
        int keys = rig.size(200_000, 5000);
        rig.say("giving a proxy and Caffeine " + Data.keys(keys));
        Feeder feeder = rig.own(new Feeder(keys));
        EmbeddedProxy proxy = rig.own(EmbeddedProxy.builder(
                        rig.sandbox().path("proxy"), feeder.address().toString())
                .start(Sandbox.PATIENCE));
        for (int from = 0; from < keys; from += KEYS_PER_FETCH) {
            proxy.getAll(IntStream.range(from, from + KEYS_PER_FETCH)
                    .mapToObj(Data::keyText)
                    .toList());
        }
        // Like the memory tier, it has a bound that the data does not reach, and so notes every read.
        Cache<String, byte[]> bounded = filled(Caffeine.newBuilder().maximumSize(keys + keys / 2), keys);
        Cache<String, byte[]> unbounded = filled(Caffeine.newBuilder(), keys);
        rig.mention("Caffeine " + Caffeine.class.getPackage().getImplementationVersion());

        for (int distinct : List.of(keys, FEW_KEYS)) {
            var lookups = new Lookups(distinct);
            Duration time = rig.seconds(2);
            List<Rounds.Side<Double>> sides = List.of(
                    new Rounds.Side<>("Cinnabar", () -> lookups.get(proxy, time)),
                    new Rounds.Side<>("Cinnabar", () -> lookups.read(proxy, time)),
                    new Rounds.Side<>("Caffeine", () -> lookups.get(bounded, time)),
                    new Rounds.Side<>("Caffeine with no bound", () -> lookups.get(unbounded, time)));
            rig.say("warming up");
            Rounds.alternate(rig.size(2, 1), sides);
            Rounds<Double> rounds = Rounds.alternate(rig.rounds(), sides);
            rig.report(row("get, of " + Data.keys(distinct), rounds, 0));
            rig.report(row("read into a buffer, of " + Data.keys(distinct), rounds, 1));
        }
    }

    private static Measurement row(String workload, Rounds<Double> rounds, int side) {
        Series unbounded = rounds.series(3, rate -> rate);
        return Measurement.of(workload, Unit.KEYS_PER_SECOND, rounds.series(side, rate -> rate))
                .beside(rounds.series(2, rate -> rate))
                .aimingAt(Goal.ratio(0.5))
                .noting("Cinnabar copies each value, and Caffeine does not. %s, which is a ConcurrentHashMap, gave %s."
                        .formatted(unbounded.label(), Unit.KEYS_PER_SECOND.format(unbounded.median())));
    }

    private static Cache<String, byte[]> filled(Caffeine<Object, Object> settings, int keys) {
        Cache<String, byte[]> cache = settings.build();
        for (int number = 0; number < keys; number++) cache.put(Data.keyText(number), Data.value(number));
        cache.cleanUp();
        return cache;
    }
}
