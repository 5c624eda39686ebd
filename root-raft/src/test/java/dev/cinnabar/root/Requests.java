package dev.cinnabar.root;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.root.state.Command;
import dev.cinnabar.root.state.Moment;
import dev.cinnabar.root.state.RaftEntry;
import java.util.Arrays;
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

    public static RaftEntry.Batch batch(long timeMillis, WriteRequest... requests) {
        List<Command> writes =
                Arrays.stream(requests).<Command>map(Command.Write::new).toList();
        return new RaftEntry.Batch(1, new Moment(timeMillis, timeMillis), writes);
    }
}
