package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Series;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Rounds;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.systemtest.Http;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.FutureTask;

/** What producers feel of each other's quotas, and how punctually keys expire. */
public final class SharedRoot implements Benchmark {
    private static final int FLOOD_QUOTA = 200;
    /** It is never reached, but each write still asks for its turn. */
    private static final int CALM_QUOTA = 1_000_000;

    private static final Load ONE = new ClosedLoop(1, 1);
    private static final Load FLOOD = new ClosedLoop(64, 1);

    /** {@code floodRate} is in writes a second. */
    private record Turn(Load.Turn calm, double floodRate) {}

    @Override
    public String name() {
        return "sharing";
    }

    @Override
    public String summary() {
        return "One producer's puts while another floods all three members past its quota, and the lateness of expiry.";
    }

    @Override
    public void run(Rig rig) throws Exception {
        var root = new RootApi(rig.own(new Network("client", 1)), new RootQuorum(rig, false));
        var calm = new ProducerApi(root, "calm", CALM_QUOTA);
        var flooding = new ProducerApi(root, "flooding", FLOOD_QUOTA);
        rig.say("warming up");
        for (Load load : List.of(FLOOD, ONE)) load.run(calm, rig.seconds(15));
        Duration time = rig.seconds(3);
        Rounds<Turn> rounds = Rounds.alternate(
                rig.rounds(),
                List.of(
                        new Rounds.Side<>("beside the flood", () -> besideFlood(calm, flooding, time)),
                        new Rounds.Side<>("alone", () -> new Turn(ONE.run(calm.fromLeader(), time), 0))));
        for (int percentile : List.of(50, 99)) {
            rig.report(Measurement.of(
                            "p" + percentile + " of the other producer's puts",
                            Unit.MICROSECONDS,
                            rounds.series(0, turn -> turn.calm().micros(percentile)))
                    .beside(rounds.series(1, turn -> turn.calm().micros(percentile))));
        }
        rig.report(Measurement.of(
                "64 clients with a quota of " + FLOOD_QUOTA,
                new Unit("writes/s", false),
                rounds.series(0, Turn::floodRate)));
        root.quorum().verify();

        Rounds<Double> expiries = Rounds.alternate(
                rig.rounds(),
                List.of(new Rounds.Side<>(
                        "Cinnabar", () -> secondsLate(root.quorum().http(0)))));
        Series late = expiries.series(0, seconds -> seconds);
        rig.report(Measurement.of("from a key's deadline to its delete", Unit.SECONDS, late)
                .aimingAt(Goal.figure(1))
                .noting("The longest was " + Unit.SECONDS.format(late.max()) + "."));
    }

    /** The flood first uses up its burst, so that what is timed is its steady rate. */
    private static Turn besideFlood(ProducerApi calm, ProducerApi flooding, Duration time) throws Exception {
        FLOOD.run(flooding, time.dividedBy(10));
        var flood = new FutureTask<>(() -> FLOOD.run(flooding, time));
        new Thread(flood, "flood").start();
        return new Turn(ONE.run(calm.fromLeader(), time), flood.get().keysPerSecond());
    }

    /** Counted from before the put is sent. */
    private static double secondsLate(Http root) {
        long sentNanos = System.nanoTime();
        long index = root.put("lease?ttl=1s", "held");
        int status =
                root.get("/v1/kv/lease?timeout=60s&min_index=" + (index + 1)).status();
        if (status != 404) throw new IllegalStateException("the expired key gave HTTP " + status);
        return (System.nanoTime() - sentNanos) / 1e9 - 1;
    }
}
