package dev.cinnabar.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.store.state.View;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Writes to a store as a root would. */
public final class Stores {
    private Stores() {}

    public static Op put(String key, String value) {
        return Op.Put.of(Key.of(key), value.getBytes(UTF_8), 0, Entry.NO_DEADLINE);
    }

    public static Op delete(String key) {
        return new Op.Delete(Key.of(key));
    }

    /** Its commit time is 1000 times its index. */
    public static LogRecord commit(Store store, Op... ops) {
        Head head = store.head();
        long index = head.index() + 1;
        LogRecord record = LogRecord.encode(Transaction.chained(head.logHash(), index, index * 1000, "", List.of(ops)));
        store.commit(draft -> draft.append(record));
        return record;
    }

    public static ValueRef ref(String key, long version, String value) {
        return ValueRef.of(Key.of(key), ((Op.Put) put(key, value)).entryAt(version));
    }

    public static Map<String, String> contents(Store store) {
        var contents = new TreeMap<String, String>();
        try (View view = store.view()) {
            view.scan(new byte[0], null, row -> {
                contents.put(
                        new String(row.key().bytes(), UTF_8),
                        new String(view.liveValues(List.of(row.ref())).get(0).bytes(), UTF_8));
                return true;
            });
        }
        return contents;
    }
}
