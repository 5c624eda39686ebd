package dev.cinnabar.bench.reads;

import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.core.Address;
import dev.cinnabar.systemtest.Memcached;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** Reads every key once and checks every byte, which also brings a proxy its values. */
public final class Sweep {
    private static final int CONNECTIONS = 3;
    private static final int KEYS_PER_GET = 1000;

    private Sweep() {}

    /** The server must hold the first {@code keys} of {@link Data}, none of them overwritten. */
    public static void run(Address.Unix socket, int keys) throws InterruptedException, ExecutionException {
        var next = new AtomicInteger();
        Callable<Boolean> reader = () -> {
            try (var client = new Memcached(socket)) {
                for (int from; (from = next.getAndAdd(KEYS_PER_GET)) < keys; ) {
                    check(client, from, Math.min(keys, from + KEYS_PER_GET));
                }
                return true;
            }
        };
        ExecutorService threads = Executors.newFixedThreadPool(CONNECTIONS);
        try {
            for (var done : threads.invokeAll(Collections.nCopies(CONNECTIONS, reader))) done.get();
        } finally {
            threads.shutdown();
        }
    }

    /** Gets the keys numbered {@code from} up to {@code to}, and fails unless all are right. */
    public static void check(Memcached client, int from, int to) throws IOException {
        List<String> keys = IntStream.range(from, to).mapToObj(Data::keyText).toList();
        Map<String, Memcached.Value> values = client.get(keys);
        for (int number = from; number < to; number++) {
            Memcached.Value value = values.get(keys.get(number - from));
            if (value == null || !value.text().equals(Data.valueText(number))) {
                throw new IllegalStateException(Data.keyText(number) + " is missing or has the wrong value");
            }
        }
    }
}
