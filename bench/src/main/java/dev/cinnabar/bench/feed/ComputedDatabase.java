package dev.cinnabar.bench.feed;

import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.StateDigest;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.replication.wire.Answer;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.store.state.Row;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A database that is computed instead of stored: {@link Data}'s first keys as an import would have left
 * them, and then any number of overwrites. Confined to one thread.
 */
final class ComputedDatabase {
    /** A transaction, and where it leaves the database. */
    record Commit(LogRecord record, Head head) {}

    private static final int KEYS_PER_IMPORTED_TRANSACTION = 1000;
    private static final int PAGE_ROWS = 20_000;

    private final int keys;
    private final Head imported;
    private final Map<Integer, Long> overwrittenAt = new HashMap<>();
    private final SplittableRandom random = new SplittableRandom(1);
    private Head head;

    ComputedDatabase(int keys) {
        this.keys = keys;
        StateDigest digest = StateDigest.EMPTY;
        for (int number = 0; number < keys; number++) {
            digest = digest.plus(Key.of(Data.key(number)), entry(number, importedAt(number)));
        }
        imported = new Head(
                DatabaseId.random(), importedAt(keys - 1), System.currentTimeMillis(), Digest.ZERO, digest, keys);
        head = imported;
    }

    Head imported() {
        return imported;
    }

    /** A page of a copy of the directory, as it was after the import. */
    LogMessage.Rows page(@Nullable Key after) {
        int from = after == null ? 0 : Data.number(after.bytes()) + 1;
        int to = Math.min(keys, from + PAGE_ROWS);
        List<Row> rows = IntStream.range(from, to)
                .mapToObj(number -> new Row(Key.of(Data.key(number)), entry(number, importedAt(number)), null))
                .toList();
        return new LogMessage.Rows(imported, to == keys, rows);
    }

    Answer answer(ValueRef ref) {
        return new Answer.Value(value(Data.number(ref.key().bytes()), ref.version()), Tier.L3);
    }

    /** Gives a key, chosen uniformly, a new value. */
    Commit overwrite() {
        int number = random.nextInt(keys);
        long index = head.index() + 1;
        Long earlier = overwrittenAt.put(number, index);
        Key key = Key.of(Data.key(number));
        var put = Op.Put.of(key, value(number, index), 0, Entry.NO_DEADLINE);
        var transaction = Transaction.chained(head.logHash(), index, System.currentTimeMillis(), "", List.of(put));
        StateDigest digest = head.stateDigest()
                .minus(key, entry(number, earlier == null ? importedAt(number) : earlier))
                .plus(key, put.entryAt(index));
        head = new Head(head.database(), index, transaction.timeMillis(), transaction.logHash(), digest, keys);
        return new Commit(LogRecord.encode(transaction), head);
    }

    private static long importedAt(int number) {
        return 1L + number / KEYS_PER_IMPORTED_TRANSACTION;
    }

    private static byte[] value(int number, long version) {
        return Data.value(number, version == importedAt(number) ? Data.ORIGINAL : version);
    }

    private static Entry entry(int number, long version) {
        return new Entry(
                version,
                Data.VALUE_BYTES,
                0,
                Entry.NO_DEADLINE,
                Digest.of(value(number, version)).fingerprint());
    }
}
