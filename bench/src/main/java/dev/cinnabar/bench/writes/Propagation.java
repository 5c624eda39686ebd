package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Tool;
import java.util.List;

/** How long a write takes to reach a server at the edge. */
public final class Propagation implements Benchmark {
    @Override
    public String name() {
        return "propagation";
    }

    @Override
    public String summary() {
        return "From a put until a proxy three hops below the root returns it, beside a watch on etcd's leader.";
    }

    @Override
    public List<Tool> tools() {
        return BesideEtcd.TOOLS;
    }

    @Override
    public void run(Rig rig) throws Exception {
        var both = new BesideEtcd(rig, true);
        Load load = new WriteThenRead();
        // Unpaced writes get six JVMs' code compiled sooner.
        both.warmUp(List.of(new ClosedLoop(4, 1), load), rig.seconds(45));
        BesideEtcd.Comparison comparison = both.compare(load, rig.seconds(2));
        rig.report(comparison.measurement("median from write to read", 0, Unit.MICROSECONDS, turn -> turn.micros(50)));
        rig.report(comparison
                .measurement("p99 from write to read", 0, Unit.MICROSECONDS, turn -> turn.micros(99))
                .aimingAt(Goal.ratio(2)));
        both.verify();
    }
}
