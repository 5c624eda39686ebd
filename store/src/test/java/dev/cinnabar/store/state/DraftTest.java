package dev.cinnabar.store.state;

import static dev.cinnabar.store.Stores.put;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.Stores;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.engine.Rows;
import dev.cinnabar.store.engine.Table;
import dev.cinnabar.store.files.DataDirectory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DraftTest {
    /** How many keys each lookup in the directory had. */
    private final List<Integer> lookups = new ArrayList<>();

    @Test
    void manyTransactionsShareOneLookupOfTheKeysThatMayExist(@TempDir Path directory) {
        try (DataDirectory data = DataDirectory.open(directory, Role.REPLICA, EngineKind.ROCKSDB);
                var store = new Store(data, 1 << 20)) {
            store.create(DatabaseId.random());
            Digest logHash = Stores.commit(store, put("a", "1"), put("b", "1"))
                    .transaction()
                    .logHash();
            var next = new ArrayList<LogRecord>();
            for (String key : List.of("a", "b", "new")) {
                Transaction transaction =
                        Transaction.chained(logHash, next.size() + 2L, 2000, "", List.of(put(key, "2")));
                next.add(LogRecord.encode(transaction));
                logHash = transaction.logHash();
            }

            try (View base = store.view()) {
                var draft = new Draft(
                        watched(base.rows()), base.ledger(), store.contents(), key -> !key.equals(Key.of("new")));
                draft.appendAll(next);

                assertThat(draft.head().keys()).isEqualTo(3);
                assertThat(lookups).containsExactly(2);
            }
        }
    }

    private Rows watched(Rows real) {
        return new Rows() {
            @Override
            public byte[] get(Table table, byte[] key) {
                return getAll(table, List.of(key)).get(0);
            }

            @Override
            public List<byte[]> getAll(Table table, List<byte[]> keys) {
                if (table.equals(Tables.DIRECTORY)) lookups.add(keys.size());
                return real.getAll(table, keys);
            }

            @Override
            public void scan(Table table, byte[] from, byte[] until, Visitor visitor) {
                real.scan(table, from, until, visitor);
            }
        };
    }
}
