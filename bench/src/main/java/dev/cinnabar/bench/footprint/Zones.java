package dev.cinnabar.bench.footprint;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.writes.wire.Call;
import java.util.HexFormat;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Keys of 32 bytes with a random 64-bit id in them, and values of 300 bytes of which half are random. */
final class Zones {
    static final int KEY_BYTES = 32;

    private static final int VALUE_BYTES = 300;

    private Zones() {}

    static String key(int number) {
        return "zone/" + HexFormat.of().toHexDigits(new SplittableRandom(number).nextLong()) + "/settings/"
                + number % 10;
    }

    /** Its second half repeats its first, so it compresses about 2:1. */
    static String value(int number) {
        return Data.valueText(number).substring(VALUE_BYTES / 2).repeat(2);
    }

    static Call transaction(int from, int to) {
        String ops = IntStream.range(from, to)
                .mapToObj(number ->
                        "{\"op\":\"put\",\"key\":\"" + key(number) + "\",\"value\":\"" + value(number) + "\"}")
                .collect(Collectors.joining(",", "{\"ops\":[", "]}"));
        return Call.post("/v1/txn", ops.getBytes(UTF_8));
    }
}
