package dev.cinnabar.store.engine;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.lmdbjava.Txn;

/**
 * LMDB's rows at one moment, for any number of threads. A read transaction serves one thread at a time, so a snapshot
 * opens more of them for as long as nothing newer has been written; after that its readers take turns.
 */
final class LmdbSnapshot implements Engine.Snapshot {
    static final int TRANSACTIONS_MAX = 8;

    private static final int FIRST_RUN_ROWS = 2;
    private static final int RUN_ROWS_MAX = 1024;
    private static final int RUN_BYTES_MAX = 256 << 10;

    private final LmdbEngine engine;
    private final long id;
    private final Deque<Txn<ByteBuffer>> idle = new ArrayDeque<>();
    private int openings = 1;

    LmdbSnapshot(LmdbEngine engine) {
        this.engine = engine;
        idle.add(engine.beginRead());
        id = idle.element().getId();
    }

    @Override
    public byte @Nullable [] get(Table table, byte[] key) {
        return getAll(table, List.of(key)).get(0);
    }

    @Override
    public List<byte @Nullable []> getAll(Table table, List<byte[]> keys) {
        var values = new ArrayList<byte @Nullable []>(keys.size());
        read(table, rows -> keys.forEach(key -> values.add(rows.get(key))));
        return values;
    }

    /** Rows are read in growing runs and visited afterwards, so a visitor may itself read, or write. */
    @Override
    public void scan(Table table, byte[] from, byte @Nullable [] until, Visitor visitor) {
        var keys = new ArrayList<byte[]>();
        var values = new ArrayList<byte[]>();
        var full = new AtomicBoolean(true);
        for (int count = FIRST_RUN_ROWS; full.getAndSet(false); count = Math.min(RUN_ROWS_MAX, 4 * count)) {
            byte[] start = keys.isEmpty() ? from : Rows.successor(keys.get(keys.size() - 1));
            int countMax = count;
            long[] bytes = {0};
            keys.clear();
            values.clear();
            read(
                    table,
                    rows -> rows.scan(start, (key, value) -> {
                        if (until != null && Arrays.compareUnsigned(key, until) >= 0) return false;
                        keys.add(key);
                        values.add(value);
                        bytes[0] += value.length;
                        full.set(keys.size() == countMax || bytes[0] >= RUN_BYTES_MAX);
                        return !full.get();
                    }));
            for (int i = 0; i < keys.size(); i++) {
                if (!visitor.visit(keys.get(i), values.get(i))) return;
            }
        }
    }

    /** LMDB has no cache but the kernel's, which will not drop pages that are mapped. */
    @Override
    public <T> T readOnce(byte[] from, Function<Rows, T> work) {
        return work.apply(this);
    }

    @Override
    public synchronized void close() {
        idle.forEach(Txn::close);
        idle.clear();
    }

    private void read(Table table, Consumer<LmdbTable> work) {
        Txn<ByteBuffer> transaction = borrow();
        try {
            engine.read(table, transaction, work);
        } finally {
            giveBack(transaction);
        }
    }

    private synchronized Txn<ByteBuffer> borrow() {
        if (idle.isEmpty() && openings < TRANSACTIONS_MAX) {
            Txn<ByteBuffer> another = engine.beginRead();
            boolean same = another.getId() == id;
            openings = same ? openings + 1 : TRANSACTIONS_MAX;
            if (same) return another;
            another.close();
        }
        try {
            while (idle.isEmpty()) wait();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CinnabarException(ErrorCode.UNAVAILABLE, "this node is stopping; use another");
        }
        return idle.pop();
    }

    private synchronized void giveBack(Txn<ByteBuffer> transaction) {
        idle.push(transaction);
        notifyAll();
    }
}
