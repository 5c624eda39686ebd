package dev.cinnabar.bench.writes;

import dev.cinnabar.systemtest.Sandbox;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;

/** A way of writing for some time. */
interface Load {
    /** {@code latency} is in nanoseconds, and {@code clientCpuShare} is of one core. */
    record Turn(double keysPerSecond, Histogram latency, double clientCpuShare) {
        double micros(double percentile) {
            return latency.getValueAtPercentile(percentile) / 1e3;
        }
    }

    Turn run(Api api, Duration time) throws Exception;

    static <T> T await(CompletableFuture<T> reply) throws Exception {
        return reply.get(Sandbox.PATIENCE.toSeconds(), TimeUnit.SECONDS);
    }
}
