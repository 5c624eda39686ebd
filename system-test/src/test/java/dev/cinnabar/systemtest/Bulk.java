package dev.cinnabar.systemtest;

import java.util.Base64;
import java.util.HashMap;
import java.util.Random;

/** Enough data for a copy to take a while. */
final class Bulk {
    static final int VALUE_BYTES = 50_000;

    private Bulk() {}

    /** Writes {@code PREFIX0} and so on, with values that compress to three quarters. Returns the last index. */
    static long write(NodeProcess root, String prefix, int keys) {
        long index = 0;
        for (int from = 0; from < keys; from += 50) {
            var values = new HashMap<String, String>();
            for (int number = from; number < Math.min(keys, from + 50); number++)
                values.put(prefix + number, value(number));
            index = root.http().putAll(values).json().get("index").asLong();
        }
        return index;
    }

    static String value(int number) {
        var bytes = new byte[VALUE_BYTES * 3 / 4];
        new Random(number).nextBytes(bytes);
        return Base64.getEncoder().encodeToString(bytes);
    }
}
