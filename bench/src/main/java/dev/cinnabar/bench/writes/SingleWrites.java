package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Tool;
import java.util.List;

/** One put to a request: the rate under many clients, and the latency of one. */
public final class SingleWrites implements Benchmark {
    @Override
    public String name() {
        return "writes";
    }

    @Override
    public String summary() {
        return "Puts of 300 bytes to the leader of three members, with fsync, beside etcd's faster API.";
    }

    @Override
    public List<Tool> tools() {
        return BesideEtcd.TOOLS;
    }

    @Override
    public void run(Rig rig) throws Exception {
        var both = new BesideEtcd(rig, false);
        Load many = new ClosedLoop(64, 1);
        Load one = new ClosedLoop(1, 1);
        both.warmUp(List.of(many, one, many), rig.seconds(15));
        rig.report(both.compare(many, rig.seconds(2))
                .measurement("puts from 64 clients", 0, Unit.WRITES_PER_SECOND, Load.Turn::keysPerSecond)
                .aimingAt(Goal.ratio(3)));
        rig.report(both.compare(one, rig.seconds(1))
                .measurement("median put of 1 client", 0, Unit.MICROSECONDS, turn -> turn.micros(50))
                .aimingAt(Goal.ratio(1)));
        both.verify();
    }
}
