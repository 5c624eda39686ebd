package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Series;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.rig.Processes;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Rounds;
import dev.cinnabar.bench.rig.Tool;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.systemtest.Child;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** Cinnabar and etcd, which take turns. The other idles: freezing it would start an election at every turn. */
final class BesideEtcd {
    static final List<Tool> TOOLS = List.of(Tool.ETCD);

    /** Cinnabar's turns come first in {@code rounds}, and then etcd's, through each API for each of its loads. */
    record Comparison(Rounds<Load.Turn> rounds) {
        /** Beside etcd's better API, under its load at this position. */
        Measurement measurement(String workload, int etcdLoad, Unit unit, ToDoubleFunction<Load.Turn> figure) {
            int grpc = 1 + 2 * etcdLoad;
            List<Series> etcd = List.of(rounds.series(grpc, figure), rounds.series(grpc + 1, figure));
            Series better = unit.best(etcd);
            int at = etcd.indexOf(better);
            Series worse = etcd.get(1 - at);
            return Measurement.of(workload, unit, rounds.series(0, figure))
                    .beside(better)
                    .noting("%s gave %s. The client took %d%% of a core with Cinnabar and %d%% with etcd."
                            .formatted(
                                    worse.label(),
                                    unit.format(worse.median()),
                                    clientPercent(0),
                                    clientPercent(grpc + at)));
        }

        private long clientPercent(int side) {
            return Math.round(
                    100 * rounds.series(side, Load.Turn::clientCpuShare).median());
        }
    }

    private final Rig rig;
    private final List<Api> etcd;
    private final Api cinnabar;
    private Quorum running;

    /** {@code withChain} adds a replica, a relay and a proxy. */
    BesideEtcd(Rig rig, boolean withChain) {
        this.rig = rig;
        Network network = rig.own(new Network("client", 1));
        rig.say("starting etcd and Cinnabar");
        var etcdQuorum = new EtcdQuorum(rig);
        etcd = List.of(new EtcdGrpcApi(network, etcdQuorum), new EtcdGatewayApi(network, etcdQuorum));

        cinnabar = new RootApi(network, new RootQuorum(rig, withChain));
        running = cinnabar.quorum();
    }

    /** etcd needs less: it has no JIT, and only the client's code for it must be compiled. */
    void warmUp(List<Load> loads, Duration each) throws Exception {
        rig.say("warming up");
        for (Load load : loads) load.run(cinnabar, each);

        for (Api api : etcd) {
            turnTo(api.quorum());
            for (Load load : loads) load.run(api, rig.seconds(1));
        }
    }

    Comparison compare(Load load, Duration time) throws Exception {
        return compare(load, List.of(load), time);
    }

    Comparison compare(Load cinnabarLoad, List<Load> etcdLoads, Duration time) throws Exception {
        var sides = new ArrayList<>(List.of(side(cinnabar, cinnabarLoad, time)));
        for (Load load : etcdLoads) etcd.forEach(api -> sides.add(side(api, load, time)));
        return new Comparison(Rounds.alternate(rig.rounds(), sides));
    }

    /** Fails unless both systems have every write that they acknowledged. */
    void verify() {
        for (Quorum quorum : List.of(cinnabar.quorum(), etcd.get(0).quorum())) {
            rig.say("read back " + Data.keys(quorum.verify()));
        }
    }

    private Rounds.Side<Load.Turn> side(Api api, Load load, Duration time) {
        return new Rounds.Side<>(api.label(), () -> {
            // The first moments of a turn are not timed.
            if (turnTo(api.quorum())) load.run(api, rig.seconds(1));
            return load.run(api, time);
        });
    }

    /** Lets the other finish its background work first. Returns false if the turn was this one's already. */
    private boolean turnTo(Quorum quorum) throws InterruptedException {
        if (quorum == running) return false;
        for (Child process : running.processes()) Processes.awaitQuiet(process);
        running = quorum;

        quorum.settle();
        return true;
    }
}
