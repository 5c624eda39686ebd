package dev.cinnabar.client;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.cinnabar.client.CinnabarClientException.Code;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Runs a request against a list of addresses until one answers, as {@link Attempts} directs. */
final class Failover {
    interface Attempt<T> {
        T run(Endpoint endpoint, Deadline deadline) throws Failure;
    }

    private final List<Endpoint> endpoints;

    /** The most preferred first. */
    Failover(List<String> addresses, @Nullable String token) {
        this.endpoints =
                addresses.stream().map(base -> new Endpoint(base, token)).toList();
    }

    int size() {
        return endpoints.size();
    }

    <T> T call(Deadline deadline, Attempt<T> attempt) throws Failure {
        return call(deadline, 0, attempt);
    }

    /** For a request that takes time to send. */
    <T> T call(Deadline deadline, long sentBytes, Attempt<T> attempt) throws Failure {
        List<Endpoint> order = new ArrayList<>();
        List<Endpoint> suspects = new ArrayList<>();
        for (Endpoint endpoint : endpoints) (endpoint.isSuspect() ? suspects : order).add(endpoint);
        order.addAll(suspects);

        var attempts = new Attempts(order.size(), System.nanoTime(), deadline.atNanos(), sentBytes);
        while (true) {
            Attempts.Next next = attempts.next(System.nanoTime());
            if (next == null) throw attempts.verdict();
            pause(next.atNanos() - System.nanoTime());
            Endpoint endpoint = order.get(next.address());
            try {
                return attempt.run(endpoint, new Deadline(next.untilNanos()));
            } catch (Failure failure) {
                if (failure.remedy == Failure.Remedy.NONE) throw failure;
                if (failure.code != Code.GONE && failure.code != Code.OVER_QUOTA) endpoint.failed();
                attempts.failed(
                        next.address(),
                        failure,
                        System.nanoTime(),
                        ThreadLocalRandom.current().nextDouble());
            }
        }
    }

    static void pause(long nanos) throws Failure {
        try {
            if (Thread.interrupted()) throw new InterruptedException();
            NANOSECONDS.sleep(nanos);
        } catch (InterruptedException e) {
            throw Failure.interrupted(Code.UNAVAILABLE);
        }
    }
}
