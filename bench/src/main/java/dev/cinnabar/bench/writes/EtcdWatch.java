package dev.cinnabar.bench.writes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.writes.wire.Call;
import dev.cinnabar.bench.writes.wire.Client;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;

/** A watch on the leader. It looks for a value in the stream, as the API encodes it, instead of parsing events. */
final class EtcdWatch implements Api.Reader {
    static final byte[] FROM = Data.key(0);
    /** After every key. */
    static final byte[] TO = "cfg0".getBytes(UTF_8);

    private final Client client;
    private final IntFunction<String> encodedValue;
    private final StringBuilder unmatched = new StringBuilder();
    /** At first any piece will do: it says that the watch exists. */
    private String wanted = "";

    private CompletableFuture<Long> arrived = new CompletableFuture<>();

    private EtcdWatch(Client client, IntFunction<String> encodedValue) {
        this.client = client;
        this.encodedValue = encodedValue;
    }

    static EtcdWatch open(Client client, Call watch, IntFunction<String> encodedValue) throws Exception {
        var opened = new EtcdWatch(client, encodedValue);
        CompletableFuture<Long> created = opened.arrived;
        Load.await(CompletableFuture.anyOf(created, client.stream(watch, opened::received)));
        return opened;
    }

    @Override
    public synchronized CompletableFuture<Long> expect(int number) {
        wanted = encodedValue.apply(number);
        unmatched.setLength(0);
        arrived = new CompletableFuture<>();
        return arrived;
    }

    @Override
    public void close() {
        client.close();
    }

    private synchronized void received(String piece) {
        long now = System.nanoTime();
        if (unmatched.append(piece).indexOf(wanted) >= 0) arrived.complete(now);
    }
}
