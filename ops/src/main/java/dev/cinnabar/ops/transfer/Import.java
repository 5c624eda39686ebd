package dev.cinnabar.ops.transfer;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.ops.api.Written;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/**
 * Writes a source's records in its order, one transaction at a time, so that what has been written is
 * always a beginning of it. {@link #stop} may be called from any thread.
 */
public final class Import {
    /** Both are well within {@link Limits}, so that the writes of others get their turn and no node pauses for long. */
    private static final int BATCH_RECORDS = 1000;

    private static final int BATCH_CHARS = 1 << 20;

    /** Where the records go. */
    public interface Root {
        /** Commits JSON ops as one transaction. */
        Written transact(List<String> ops);

        /** Commits one large record. As JSON it could be past the limit of a request, and the root would hold it whole. */
        Written put(KeyValue record);
    }

    private final Source source;
    private final Root root;
    private long records;
    private long index;
    private long writtenThrough;
    /** Beyond {@code writtenThrough} while a transaction's outcome is unknown. */
    private long sentThrough;

    private boolean stopped;

    public Import(Source source, Root root) {
        this.source = source;
        this.root = root;
    }

    /** Calls {@code progress} after each transaction. A failure's message says what was written. */
    public void run(Runnable progress) {
        try {
            while (writeBatch()) progress.run();
        } catch (CinnabarException e) {
            throw new CinnabarException(e.code(), e.getMessage() + ". " + stop(), e);
        }
    }

    public synchronized long records() {
        return records;
    }

    /** An index at which all that was written can be read; 0 if the source was empty. */
    public synchronized long index() {
        return index;
    }

    /** Lets no further transaction begin, and says what has been written. */
    public synchronized String stop() {
        stopped = true;
        boolean inDoubt = sentThrough > writtenThrough;
        if (records == 0 && !inDoubt) return "Nothing was written.";
        var account = new ArrayList<String>();
        if (records > 0) {
            account.add("Written: %s (%d %s, index %d)."
                    .formatted(span(1, writtenThrough), records, records == 1 ? "record" : "records", index));
        }
        if (inDoubt) {
            account.add("Either written whole or not at all: " + span(writtenThrough + 1, sentThrough) + ".");
        }
        account.add("Nothing after " + source.unit() + " " + sentThrough + " was written.");
        return String.join(" ", account);
    }

    private boolean writeBatch() {
        var ops = new ArrayList<String>();
        long last = 0;
        long chars = 0;
        for (KeyValue record; ops.size() < BATCH_RECORDS && chars < BATCH_CHARS && (record = source.next()) != null; ) {
            if (record.value().length > Limits.INLINE_BYTES_MAX) {
                KeyValue large = record;
                if (!ops.isEmpty()) commit(ops.size(), last, () -> root.transact(ops));
                commit(1, source.position(), () -> root.put(large));
                return true;
            }
            String op = record.toPutOp();
            ops.add(op);
            chars += op.length();
            last = source.position();
        }
        if (ops.isEmpty()) return false;
        commit(ops.size(), last, () -> root.transact(ops));
        return true;
    }

    private void commit(int count, long last, Supplier<Written> write) {
        sending(last);
        try {
            committed(count, write.get());
        } catch (CinnabarException e) {
            throw failed(e);
        }
    }

    private synchronized void sending(long last) {
        if (stopped) throw new CinnabarException(ErrorCode.UNAVAILABLE, "the import was stopped");
        sentThrough = last;
    }

    private synchronized void committed(int count, Written result) {
        records += count;
        index = result.index();
        writtenThrough = sentThrough;
    }

    private synchronized CinnabarException failed(CinnabarException cause) {
        String where = source.name() + ", " + span(writtenThrough + 1, sentThrough);
        if (cause.code() != ErrorCode.OUTCOME_UNKNOWN) sentThrough = writtenThrough;
        return new CinnabarException(cause.code(), where + ": " + cause.getMessage(), cause);
    }

    private String span(long first, long last) {
        return source.unit() + (first == last ? " " + first : "s " + first + " to " + last);
    }
}
