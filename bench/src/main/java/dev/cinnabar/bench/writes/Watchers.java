package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Processes;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Rounds;
import dev.cinnabar.bench.rig.Tool;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.systemtest.Child;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.ToDoubleFunction;

/** What thousands of watchers of one prefix get from one node. */
public final class Watchers implements Benchmark {
    /** {@code single} has one write under way at a time, and {@code busy} many. */
    private record Turn(Load.Turn single, Load.Turn busy, double cpuMicrosPerEvent, double residentMegabytes) {}

    private static final Unit EVENTS_PER_SECOND = new Unit("events/s", true);
    private static final int BUSY_WRITERS = 32;
    private static final int SHARING_WATCHERS = 100;

    private static final int CINNABAR = 0;
    private static final int ETCD = 1;
    private static final int ETCD_SHARING = 2;

    @Override
    public String name() {
        return "watchers";
    }

    @Override
    public String summary() {
        return "5,000 watchers of one prefix on the root's leader, beside 5,000 gRPC watchers on etcd's.";
    }

    @Override
    public List<Tool> tools() {
        return BesideEtcd.TOOLS;
    }

    @Override
    public void run(Rig rig) throws Exception {
        int watchers = rig.size(5000, 200);
        Network network = rig.own(new Network("client", 1));
        rig.say("starting etcd and Cinnabar");
        var etcd = new EtcdGrpcApi(network, new EtcdQuorum(rig));
        var root = new RootApi(network, new RootQuorum(rig, false));
        String idle = "resident, with the watchers connected. Before the first came, Cinnabar had %s and etcd %s."
                .formatted(resident(root), resident(etcd));

        rig.say("warming up");
        try (Audience audience = Audience.of(root, watchers)) {
            audience.feed(1, rig.seconds(10));
            audience.feed(BUSY_WRITERS, rig.seconds(15));
        }
        // etcd needs less: it has no JIT, and only the client's code for it must be compiled.
        try (Audience audience = Audience.of(etcd, watchers, SHARING_WATCHERS)) {
            audience.feed(BUSY_WRITERS, rig.seconds(5));
        }
        Rounds<Turn> rounds = Rounds.alternate(
                rig.rounds(),
                List.of(
                        side(rig, "Cinnabar", root, () -> Audience.of(root, watchers)),
                        side(rig, "etcd, a connection each", etcd, () -> Audience.of(etcd, watchers, 1)),
                        side(
                                rig,
                                "etcd, " + SHARING_WATCHERS + " to a connection",
                                etcd,
                                () -> Audience.of(etcd, watchers, SHARING_WATCHERS))));

        report(rig, rounds, ETCD, "");
        rig.report(row("server's memory", Unit.MEGABYTES, rounds, ETCD, Turn::residentMegabytes)
                .noting(idle));
        report(rig, rounds, ETCD_SHARING, ", etcd sharing connections");
    }

    private static void report(Rig rig, Rounds<Turn> rounds, int peer, String suffix) {
        ToDoubleFunction<Turn> median = turn -> turn.single().micros(50);
        ToDoubleFunction<Turn> p99 = turn -> turn.single().micros(99);
        ToDoubleFunction<Turn> rate = turn -> turn.busy().keysPerSecond();
        ToDoubleFunction<Turn> clientPercent = turn -> 100 * turn.busy().clientCpuShare();
        rig.report(row("median until all have a write" + suffix, Unit.MICROSECONDS, rounds, peer, median));
        rig.report(row("p99 until all have a write" + suffix, Unit.MICROSECONDS, rounds, peer, p99));
        rig.report(row("events delivered" + suffix, EVENTS_PER_SECOND, rounds, peer, rate)
                .noting("%d writes are under way. The client took %.0f%% of a core with Cinnabar and %.0f%% with etcd."
                        .formatted(
                                BUSY_WRITERS,
                                rounds.series(CINNABAR, clientPercent).median(),
                                rounds.series(peer, clientPercent).median())));
        rig.report(row("server's CPU per event" + suffix, Unit.MICROSECONDS, rounds, peer, Turn::cpuMicrosPerEvent));
    }

    private static Measurement row(
            String workload, Unit unit, Rounds<Turn> rounds, int peer, ToDoubleFunction<Turn> figure) {
        return Measurement.of(workload, unit, rounds.series(CINNABAR, figure)).beside(rounds.series(peer, figure));
    }

    /** Watchers connect for their turn only, so that their heartbeats cost the other side nothing. */
    private static Rounds.Side<Turn> side(Rig rig, String label, Api api, Callable<Audience> connect) {
        return new Rounds.Side<>(label, () -> {
            api.quorum().settle();
            Child server = leader(api);
            Turn turn;
            try (Audience audience = connect.call()) {
                audience.feed(1, rig.seconds(1));
                Load.Turn single = audience.feed(1, rig.seconds(10));
                Duration before = Processes.cpuTime(server.pid());
                Load.Turn busy = audience.feed(BUSY_WRITERS, rig.seconds(5));
                Duration cpu = Processes.cpuTime(server.pid()).minus(before);
                double events = (double) busy.latency().getTotalCount() * audience.watchers();
                turn = new Turn(single, busy, cpu.toNanos() / 1e3 / events, Processes.residentMegabytes(server));
            }
            Processes.awaitQuiet(server);
            return turn;
        });
    }

    private static String resident(Api api) {
        return Unit.MEGABYTES.format(Processes.residentMegabytes(leader(api)));
    }

    private static Child leader(Api api) {
        return api.quorum().processes().get(api.quorum().leading());
    }
}
