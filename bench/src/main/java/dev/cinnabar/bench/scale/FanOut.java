package dev.cinnabar.bench.scale;

import dev.cinnabar.bench.feed.Feeder;
import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Processes;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Rounds;
import dev.cinnabar.bench.rig.Tool;
import dev.cinnabar.core.Role;
import dev.cinnabar.systemtest.NodeProcess;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;

/** What a data centre's proxies cost its relay. */
public final class FanOut implements Benchmark {
    private record Turn(double cpuMicrosPerTransaction, Histogram latencyNanos) {}

    /** Slow enough that the relay sends each transaction by itself, which is its dearest way. */
    private static final int TRANSACTIONS_PER_SECOND = 50;

    @Override
    public String name() {
        return "fan-out";
    }

    @Override
    public String summary() {
        return "One relay on one core feeding 50 transactions a second to 1,000 connections, beside 100.";
    }

    @Override
    public List<Tool> tools() {
        return List.of(Tool.TASKSET);
    }

    @Override
    public void run(Rig rig) throws Exception {
        rig.cores().leaveServerCore();
        Feeder feeder = rig.own(new Feeder(rig.size(200_000, 1000)));
        NodeProcess relay = rig.node(Role.RELAY, "relay")
                .flag("--upstream", feeder.address())
                .under(rig.cores().server());
        feeder.awaitInStep(relay.start().awaitReady());
        int full = rig.size(1000, 50);

        rig.say("warming up");
        feed(feeder, relay, full / 100 + 1, rig.size(20_000, 200), 4000);
        feed(feeder, relay, full, rig.size(200, 10), TRANSACTIONS_PER_SECOND);
        Processes.awaitQuiet(relay.process());
        int transactions = rig.size(100, 20);
        Rounds<Turn> rounds = Rounds.alternate(
                rig.rounds(),
                Stream.of(full, full / 10)
                        .map(count -> new Rounds.Side<>(
                                String.format(Locale.ROOT, "%,d connections", count),
                                () -> feed(feeder, relay, count, transactions, TRANSACTIONS_PER_SECOND)))
                        .toList());
        rig.report(growth("relay's CPU per transaction", rounds, Turn::cpuMicrosPerTransaction)
                .noting("heartbeats and pings are included."));
        rig.report(growth("median delivery", rounds, turn -> turn.latencyNanos().getValueAtPercentile(50) / 1e3)
                .noting("from the upstream's send until a connection has it. All connections share one other core."));
        rig.report(growth("p99 delivery", rounds, turn -> turn.latencyNanos().getValueAtPercentile(99) / 1e3));
    }

    private static Turn feed(Feeder feeder, NodeProcess relay, int connections, int transactions, int perSecond)
            throws InterruptedException {
        feeder.record(transactions);
        try (var subscribers = new Subscribers(connections)) {
            subscribers.connect(relay.peer(), feeder.head());
            Processes.awaitQuiet(relay.process());
            Duration before = Processes.cpuTime(relay.process().pid());
            feeder.play(perSecond, subscribers).join();
            Histogram latencyNanos = subscribers.awaitDeliveries();
            Duration cpu = Processes.cpuTime(relay.process().pid()).minus(before);
            return new Turn(cpu.toNanos() / 1e3 / transactions, latencyNanos);
        }
    }

    private static Measurement growth(String workload, Rounds<Turn> rounds, ToDoubleFunction<Turn> figure) {
        return Measurement.of(workload, Unit.MICROSECONDS, rounds.series(0, figure))
                .beside(rounds.series(1, figure));
    }
}
