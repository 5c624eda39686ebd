package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Series;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Processes;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Rounds;
import dev.cinnabar.bench.rig.Tool;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.Wait;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** How long a cluster takes no writes after its leader dies. */
public final class Failover implements Benchmark {
    @Override
    public String name() {
        return "failover";
    }

    @Override
    public String summary() {
        return "From kill -9 of the leader of three members until another acknowledges a write, beside etcd.";
    }

    @Override
    public List<Tool> tools() {
        return BesideEtcd.TOOLS;
    }

    @Override
    public void run(Rig rig) throws Exception {
        rig.say("starting etcd and Cinnabar");
        var etcd = new EtcdQuorum(rig);
        var cinnabar = new RootQuorum(rig, false);
        Rounds<Double> rounds = Rounds.alternate(
                rig.rounds(),
                List.of(
                        new Rounds.Side<>("Cinnabar", () -> secondsWithoutWrites(cinnabar)),
                        new Rounds.Side<>("etcd", () -> secondsWithoutWrites(etcd))));
        Series ours = rounds.series(0, seconds -> seconds);
        Series theirs = rounds.series(1, seconds -> seconds);
        rig.report(Measurement.of("until writes resume", Unit.SECONDS, ours)
                .beside(theirs)
                .aimingAt(Goal.figure(2))
                .noting("The longest were %s and %s."
                        .formatted(Unit.SECONDS.format(ours.max()), Unit.SECONDS.format(theirs.max()))));
    }

    /** Each trial write leaves without waiting for those before, which may hang on the dead leader for seconds. */
    private static double secondsWithoutWrites(Quorum quorum) throws Exception {
        quorum.settle();
        int dead = quorum.leading();
        int survivor = (dead + 1) % Quorum.MEMBERS;
        var resumedNanos = new CompletableFuture<Long>();
        ExecutorService trials = Executors.newCachedThreadPool();
        long killedNanos = System.nanoTime();
        quorum.processes().get(dead).kill();
        try {
            Wait.until("writes resume", () -> {
                trials.execute(() -> {
                    if (quorum.takesWrite(survivor)) resumedNanos.complete(System.nanoTime());
                });
                return resumedNanos.isDone();
            });
        } finally {
            trials.shutdown();
        }
        quorum.restart(dead);
        Wait.until("the killed member is back", () -> quorum.takesWrite(dead));
        trials.awaitTermination(Sandbox.PATIENCE.toSeconds(), TimeUnit.SECONDS);
        Processes.awaitQuiet(quorum.processes().get(dead));
        return (resumedNanos.get() - killedNanos) / 1e9;
    }
}
