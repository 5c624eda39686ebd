package dev.cinnabar.bench.writes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.writes.wire.Call;
import dev.cinnabar.bench.writes.wire.Http1Client;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.systemtest.NodeProcess;
import java.util.StringJoiner;
import java.util.concurrent.CompletableFuture;

/** The requests of a bulk import into Cinnabar. */
public final class ImportCalls {
    /** As {@code cinnabar import} sends them. */
    public static final int TRANSACTION_OPS = 1000;

    private ImportCalls() {}

    /** A transaction of {@link Data}'s keys from one number up to another. */
    public static Call transaction(int from, int to) {
        var json = new StringJoiner(",", "{\"ops\":[", "]}");
        for (int number = from; number < to; number++) {
            json.add("{\"op\":\"put\",\"key\":\"" + Data.keyText(number) + "\",\"value\":\"" + Data.valueText(number)
                    + "\"}");
        }
        return Call.post("/v1/txn", json.toString().getBytes(UTF_8));
    }

    /** Writes the first {@code keys} of {@link Data} to a root. */
    public static void load(NodeProcess root, int keys) throws Exception {
        try (var network = new Network("client", 1);
                var client = new Http1Client(network, root.http().address())) {
            CompletableFuture<String> reply = completedFuture("");
            for (int from = 0; from < keys; from += TRANSACTION_OPS) {
                Call next = transaction(from, Math.min(keys, from + TRANSACTION_OPS));
                Load.await(reply);
                reply = client.call(next);
            }
            Load.await(reply);
        }
        if (root.status().required("keys").asLong() != keys) throw new IllegalStateException("the root lacks keys");
    }
}
