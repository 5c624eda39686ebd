package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.writes.wire.Call;
import dev.cinnabar.bench.writes.wire.Client;
import dev.cinnabar.bench.writes.wire.Http1Client;
import dev.cinnabar.replication.net.Network;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/** Cinnabar's HTTP API. */
record RootApi(Network network, RootQuorum quorum) implements Api {
    @Override
    public String label() {
        return "Cinnabar";
    }

    @Override
    public Client connect() {
        return new Http1Client(network, quorum.leader());
    }

    @Override
    public Call put(int number) {
        return new Call("PUT", "/v1/kv/" + Data.keyText(number), Data.value(number));
    }

    @Override
    public Call putAll(int from, int to) {
        return ImportCalls.transaction(from, to);
    }

    /** A read on the proxy that waits for the next index. There is one writer, so that index is the write's. */
    @Override
    public Reader reader() {
        var proxy = new Http1Client(network, quorum.proxy().http().address());
        var index = new AtomicLong(quorum.index());
        return new Reader() {
            @Override
            public CompletableFuture<Long> expect(int number) {
                String path = "/v1/kv/" + Data.keyText(number) + "?timeout=60s&min_index=" + index.incrementAndGet();
                return proxy.call(new Call("GET", path, new byte[0])).thenApply(value -> {
                    long arrived = System.nanoTime();
                    if (value.equals(Data.valueText(number))) return arrived;
                    throw new IllegalStateException("the proxy has the wrong value for " + Data.keyText(number));
                });
            }

            @Override
            public void close() {
                proxy.close();
            }
        };
    }
}
