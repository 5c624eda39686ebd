package dev.cinnabar.bench.large;

import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.report.Unit;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Rounds;
import dev.cinnabar.systemtest.NodeProcess;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Histogram;

/** What one client's small requests take while another moves large values as fast as it can. */
final class Bystanders {
    private static final long PAUSE_NANOS = Duration.ofMillis(1).toNanos();

    private final Rig rig;
    private final NodeProcess root;
    private final NodeProcess proxy;
    private final ExecutorService clients;
    private final AtomicLong editions = new AtomicLong(1 << 20);

    private interface Transfer {
        void run() throws Exception;
    }

    Bystanders(Rig rig, NodeProcess root, NodeProcess proxy, ExecutorService clients) {
        this.rig = rig;
        this.root = root;
        this.proxy = proxy;
        this.clients = clients;
    }

    void measure() throws Exception {
        byte[] large = Transfers.largest(editions.incrementAndGet());
        Transfers.upload(root, "busy", large);
        proxy.awaitIndex(root.http().put("small", "value"));
        compare(
                "a small get at the proxy",
                this::get,
                "beside downloads",
                () -> Transfers.download(proxy, "busy", large));
        compare(
                "a small put",
                () -> root.http().put("counter", Long.toString(editions.incrementAndGet())),
                "beside uploads",
                () -> Transfers.upload(root, "busy", Transfers.largest(editions.incrementAndGet())));
    }

    private void get() {
        if (!proxy.http().get("/v1/kv/small").text().equals("value")) throw new IllegalStateException("a wrong answer");
    }

    private void compare(String workload, Runnable small, String label, Transfer large) throws Exception {
        Callable<Histogram> alone = () -> time(small);
        alone.call();
        Rounds<Histogram> rounds = Rounds.alternate(
                rig.rounds(),
                List.of(new Rounds.Side<>(label, () -> beside(large, alone)), new Rounds.Side<>("alone", alone)));
        for (int percentile : List.of(50, 99)) {
            rig.report(Measurement.of(
                            "p%d of %s".formatted(percentile, workload),
                            Unit.MICROSECONDS,
                            rounds.series(0, micros -> micros.getValueAtPercentile(percentile)))
                    .beside(rounds.series(1, micros -> micros.getValueAtPercentile(percentile)))
                    .noting("over HTTP. The nodes and both clients share the cores."));
        }
    }

    private Histogram beside(Transfer large, Callable<Histogram> small) throws Exception {
        var done = new AtomicBoolean();
        Future<Boolean> transfers = clients.submit(() -> {
            while (!done.get()) large.run();
            return true;
        });
        try {
            return small.call();
        } finally {
            done.set(true);
            transfers.get();
        }
    }

    private Histogram time(Runnable request) {
        var micros = new Histogram(3);
        long endNanos = System.nanoTime() + rig.seconds(3).toNanos();
        do {
            long startNanos = System.nanoTime();
            request.run();
            micros.recordValue((System.nanoTime() - startNanos) / 1000);
            LockSupport.parkNanos(PAUSE_NANOS);
        } while (System.nanoTime() - endNanos < 0);
        return micros;
    }
}
