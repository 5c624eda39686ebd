package dev.cinnabar.root.state;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.WriteRequest;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What a write request does to a given directory. */
sealed interface Decision {
    record Refuse(String reason) implements Decision {}

    /** The ops that change something, at most one for each key, in the order that the request first names the keys. */
    record Accept(List<Op> ops) implements Decision {}

    static Decision of(WriteRequest request, long nowMillis, Function<Key, @Nullable Entry> directory) {
        for (Condition condition : request.conditions()) {
            Entry entry = directory.apply(condition.key());
            if (!condition.holds(entry)) return new Refuse(explain(condition, entry));
        }
        var lastOps = new LinkedHashMap<Key, Op>();
        for (Op op : request.ops()) lastOps.put(op.key(), op);
        request.expiries().forEach((key, expiry) -> {
            if (lastOps.get(key) instanceof Op.Put put) lastOps.put(key, put.until(expiry.deadlineMillis(nowMillis)));
        });
        var changes = new ArrayList<Op>(lastOps.size());
        for (Op op : lastOps.values()) {
            if (changes(op, directory.apply(op.key()))) changes.add(op);
        }
        return new Accept(changes);
    }

    private static boolean changes(Op op, @Nullable Entry entry) {
        if (op instanceof Op.Put put)
            return entry == null || !put.entryAt(entry.version()).equals(entry);
        return entry != null;
    }

    private static String explain(Condition condition, @Nullable Entry entry) {
        String found = entry == null ? "is absent (version 0)" : "has version " + entry.version();
        String wanted = "have version " + condition.version();
        if (condition.version() == Condition.ABSENT) wanted = "be absent";
        if (condition.version() == Condition.PRESENT) wanted = "be present";
        return "%s %s but must %s, so nothing was written; read it again and retry"
                .formatted(condition.key(), found, wanted);
    }
}
