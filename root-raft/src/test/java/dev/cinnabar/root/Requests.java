package dev.cinnabar.root;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.WriteRequest;
import java.util.List;

/** Short ways to write requests. */
public final class Requests {
    private Requests() {}

    public static Op.Put put(String key, String value) {
        return Op.Put.of(Key.of(key), value.getBytes(UTF_8), 0, Entry.NO_DEADLINE);
    }

    public static Op.Delete delete(String key) {
        return new Op.Delete(Key.of(key));
    }

    public static WriteRequest write(Op... ops) {
        return new WriteRequest(List.of(), List.of(ops));
    }

    public static WriteRequest writeIf(String key, long version, Op... ops) {
        return new WriteRequest(List.of(new Condition(Key.of(key), version)), List.of(ops));
    }
}
