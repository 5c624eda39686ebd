package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.report.Goal;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Tool;
import java.util.List;

/** One client that sends large transactions one after another, as {@code cinnabar import} does. */
public final class BulkImport implements Benchmark {
    @Override
    public String name() {
        return "import";
    }

    @Override
    public String summary() {
        return "One client's transactions of 1,000 puts, as cinnabar import sends them, beside etcd's largest.";
    }

    @Override
    public List<Tool> tools() {
        return BesideEtcd.TOOLS;
    }

    @Override
    public void run(Rig rig) throws Exception {
        var both = new BesideEtcd(rig, false);
        Load large = new ClosedLoop(1, ImportCalls.TRANSACTION_OPS);
        Load etcdsLargest = new ClosedLoop(1, EtcdQuorum.DEFAULT_TRANSACTION_OPS_MAX);
        both.warmUp(List.of(large), rig.seconds(15));
        BesideEtcd.Comparison comparison = both.compare(large, List.of(etcdsLargest, large), rig.seconds(1));
        rig.report(comparison
                .measurement("bulk import", 0, Unit.KEYS_PER_SECOND, Load.Turn::keysPerSecond)
                .aimingAt(Goal.ratio(3)));
        rig.report(comparison.measurement(
                "bulk import, etcd's limit raised from 128 puts to 1,000",
                1,
                Unit.KEYS_PER_SECOND,
                Load.Turn::keysPerSecond));
        both.verify();
    }
}
