package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.systemtest.embedded.Embedded;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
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

    /** The same, at a root in this process. */
    static void write(Embedded root, String prefix, int keys) {
        var ops = new ArrayList<Op>();
        for (int number = 0; number < keys; number++) {
            ops.add(Op.Put.of(Key.of(prefix + number), value(number).getBytes(UTF_8), 0, Entry.NO_DEADLINE));
            if (ops.size() < 50 && number < keys - 1) continue;
            root.write(List.copyOf(ops));
            ops.clear();
        }
    }

    static String value(int number) {
        var bytes = new byte[VALUE_BYTES * 3 / 4];
        new Random(number).nextBytes(bytes);
        return Base64.getEncoder().encodeToString(bytes);
    }
}
