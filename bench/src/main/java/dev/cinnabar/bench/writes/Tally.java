package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.rig.Processes;
import java.time.Duration;
import org.HdrHistogram.Histogram;

/** Times one turn, from its creation on. One thread at a time may use it. */
final class Tally {
    private final Histogram latency = new Histogram(3);
    private final Duration startCpu = ownCpu();
    private final long startNanos = System.nanoTime();
    private final Duration time;

    Tally(Duration time) {
        this.time = time;
    }

    boolean hasTimeLeft() {
        return System.nanoTime() - startNanos < time.toNanos();
    }

    void record(long nanos) {
        latency.recordValue(nanos);
    }

    Load.Turn finish(int keysPerRequest) {
        double nanos = (double) (System.nanoTime() - startNanos);
        return new Load.Turn(
                latency.getTotalCount() * keysPerRequest * 1e9 / nanos,
                latency,
                ownCpu().minus(startCpu).toNanos() / nanos);
    }

    private static Duration ownCpu() {
        return Processes.cpuTime(ProcessHandle.current().pid());
    }
}
