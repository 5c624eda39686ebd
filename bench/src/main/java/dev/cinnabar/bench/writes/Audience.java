package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.writes.wire.Call;
import dev.cinnabar.bench.writes.wire.Client;
import dev.cinnabar.bench.writes.wire.GrpcClient;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Watchers of all of {@link Data}'s keys on one system's leader, and the writers that feed them, on one event loop. */
final class Audience implements AutoCloseable {
    private final Api api;
    private final int watchers;
    private final Deliveries deliveries;
    private final List<Client> connections = new ArrayList<>();
    /** Completes only with a failure. */
    private final CompletableFuture<Void> trouble = new CompletableFuture<>();

    private Audience(Api api, int watchers) {
        this.api = api;
        this.watchers = watchers;
        deliveries = new Deliveries(watchers);
    }

    /** A connection for each watcher. */
    static Audience of(RootApi root, int watchers) throws Exception {
        var audience = new Audience(root, watchers);
        var watch = new Call("GET", "/v1/watch?prefix=" + Data.PREFIX, new byte[0]);
        for (int i = 0; i < watchers; i++) audience.listen(root.connect(), watch, new WatchLines(audience.deliveries));
        audience.await(audience.deliveries.allStarted());
        return audience;
    }

    /** The watchers of a connection share one stream, as those of one of etcd's own clients do. */
    static Audience of(EtcdGrpcApi etcd, int watchers, int perConnection) throws Exception {
        var audience = new Audience(etcd, watchers);
        Call watch = EtcdGrpcApi.watch();
        for (int i = 0; i < watchers / perConnection; i++) {
            GrpcClient client = etcd.connect();
            audience.listen(client, watch, new WatchResponses(audience.deliveries));
            for (int more = 1; more < perConnection; more++) client.send(watch.body());
        }
        audience.await(audience.deliveries.allStarted());
        return audience;
    }

    /**
     * Each writer puts a key, and the next once every watcher has that one. The turn's rate counts deliveries, and its
     * latency runs from a put until the last watcher has it.
     */
    Load.Turn feed(int writers, Duration time) throws Exception {
        List<Client> clients = Stream.generate(api::connect).limit(writers).toList();
        try {
            var tally = new Tally(time);
            var finished = new ArrayList<CompletableFuture<Void>>();
            for (Client client : clients) {
                var done = new CompletableFuture<Void>();
                finished.add(done);
                client.onLoop(() -> write(client, tally, done));
            }
            for (CompletableFuture<Void> done : finished) await(done);
            return tally.finish(watchers);
        } finally {
            clients.forEach(Client::close);
        }
    }

    int watchers() {
        return watchers;
    }

    @Override
    public void close() {
        connections.forEach(Client::close);
    }

    private void write(Client client, Tally tally, CompletableFuture<Void> done) {
        int number = api.quorum().claim(1);
        Call put = api.put(number);
        CompletableFuture<Void> reachedAll = deliveries.expect(number);
        long sentNanos = System.nanoTime();
        CompletableFuture<Void> timed = reachedAll.thenRun(() -> tally.record(System.nanoTime() - sentNanos));
        client.call(put).thenCompose(reply -> timed).whenComplete((delivered, failure) -> {
            if (failure != null) done.completeExceptionally(failure);
            else if (tally.hasTimeLeft()) write(client, tally, done);
            else done.complete(null);
        });
    }

    private void listen(Client client, Call watch, Consumer<String> reader) {
        connections.add(client);
        client.stream(watch, piece -> {
                    try {
                        reader.accept(piece);
                    } catch (RuntimeException e) {
                        trouble.completeExceptionally(e);
                    }
                })
                .whenComplete((ended, failure) -> trouble.completeExceptionally(
                        failure != null ? failure : new IllegalStateException("the server ended a watch")));
    }

    private void await(CompletableFuture<Void> goal) throws Exception {
        Load.await(CompletableFuture.anyOf(trouble, goal));
    }
}
