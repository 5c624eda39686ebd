package dev.cinnabar.bench.writes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.writes.wire.Call;
import java.util.StringJoiner;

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
}
