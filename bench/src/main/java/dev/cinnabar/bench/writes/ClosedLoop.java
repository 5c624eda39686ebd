package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.writes.wire.Call;
import dev.cinnabar.bench.writes.wire.Client;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Clients with a connection each, which write again as soon as they are answered. They share one event loop. */
record ClosedLoop(int clients, int keysPerRequest) implements Load {
    @Override
    public Turn run(Api api, Duration time) throws Exception {
        List<Client> connections = Stream.generate(api::connect).limit(clients).toList();
        try {
            var tally = new Tally(time);
            var finished = new ArrayList<CompletableFuture<Void>>();
            for (Client client : connections) {
                var done = new CompletableFuture<Void>();
                finished.add(done);
                client.onLoop(() -> write(api, client, tally, done));
            }
            for (CompletableFuture<Void> done : finished) Load.await(done);
            return tally.finish(keysPerRequest);
        } finally {
            connections.forEach(Client::close);
        }
    }

    private void write(Api api, Client client, Tally tally, CompletableFuture<Void> done) {
        int first = api.quorum().claim(keysPerRequest);
        Call call = keysPerRequest == 1 ? api.put(first) : api.putAll(first, first + keysPerRequest);
        long sentNanos = System.nanoTime();
        client.call(call).whenComplete((reply, failure) -> {
            tally.record(System.nanoTime() - sentNanos);
            if (failure != null) done.completeExceptionally(failure);
            else if (tally.hasTimeLeft()) write(api, client, tally, done);
            else done.complete(null);
        });
    }
}
