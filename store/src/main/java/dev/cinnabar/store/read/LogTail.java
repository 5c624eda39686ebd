package dev.cinnabar.store.read;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The newest transactions, without a gap, within a size. Those of the last {@link #add} stay although they alone are
 * past it, until the next one or the second {@link #trim}, so that those who keep up see a transaction of any size.
 */
final class LogTail {
    /** What a transaction, and each of its ops, takes on the heap besides keys and values. */
    private static final int OVERHEAD_BYTES = 200;

    private final long capacityBytes;
    private final int batchBytes;
    private final NavigableMap<Long, Transaction> byIndex = new TreeMap<>();
    private @Nullable Head head;
    private long bytes;
    private boolean addedSinceTrim;

    LogTail(long capacityBytes, int batchBytes) {
        this.capacityBytes = capacityBytes;
        this.batchBytes = batchBytes;
    }

    /** {@code transactions} end at {@code next}. If they do not continue what is here, they replace it. */
    synchronized void add(Head next, List<Transaction> transactions) {
        boolean continues = head != null
                && head.database().equals(next.database())
                && head.index() + transactions.size() == next.index();
        if (!continues) {
            byIndex.clear();
            bytes = 0;
        }
        for (Transaction transaction : transactions) {
            byIndex.put(transaction.index(), transaction);
            bytes += bytes(transaction);
        }
        head = next;
        addedSinceTrim = true;
        shrink(transactions.size());
    }

    synchronized void trim() {
        if (!addedSinceTrim) shrink(0);
        addedSinceTrim = false;
    }

    synchronized @Nullable Head head() {
        return head;
    }

    synchronized boolean covers(DatabaseId database, long after) {
        return head != null && head.database().equals(database) && after >= head.index() - byIndex.size();
    }

    /** About a batch of them, and at least one if there is one. Null unless it {@link #covers} them. */
    synchronized @Nullable List<Transaction> after(DatabaseId database, long after, long through) {
        if (!covers(database, after)) return null;
        var batch = new ArrayList<Transaction>();
        long taken = 0;
        for (Transaction transaction : byIndex.tailMap(after, false).values()) {
            if (transaction.index() > through || taken >= batchBytes) break;
            batch.add(transaction);
            taken += bytes(transaction);
        }
        return batch;
    }

    private void shrink(int keep) {
        while (bytes > capacityBytes && byIndex.size() > keep) {
            bytes -= bytes(byIndex.pollFirstEntry().getValue());
        }
    }

    private static long bytes(Transaction transaction) {
        long bytes = OVERHEAD_BYTES;
        for (Op op : transaction.ops()) {
            bytes += OVERHEAD_BYTES + op.key().length();
            if (op instanceof Op.Put put && put.body() != null) bytes += put.length();
        }
        return bytes;
    }
}
