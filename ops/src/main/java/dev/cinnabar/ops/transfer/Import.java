package dev.cinnabar.ops.transfer;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.ops.api.Written;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/**
 * Writes a file's records in its order, one transaction at a time, so that what has been written is
 * always a beginning of the file. {@link #stop} may be called from any thread.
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

    private final ImportFile file;
    private final Root root;
    private long records;
    private long index;
    private long writtenThroughLine;
    /** Beyond {@code writtenThroughLine} while a transaction's outcome is unknown. */
    private long sentThroughLine;

    private boolean stopped;

    public Import(ImportFile file, Root root) {
        this.file = file;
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

    /** An index at which all that was written can be read; 0 if the file was empty. */
    public synchronized long index() {
        return index;
    }

    /** Lets no further transaction begin, and says what has been written. */
    public synchronized String stop() {
        stopped = true;
        boolean inDoubt = sentThroughLine > writtenThroughLine;
        if (records == 0 && !inDoubt) return "Nothing was written.";
        var account = new ArrayList<String>();
        if (records > 0) {
            account.add("Written: %s (%d %s, index %d)."
                    .formatted(lines(1, writtenThroughLine), records, records == 1 ? "record" : "records", index));
        }
        if (inDoubt) {
            account.add("Either written whole or not at all: " + lines(writtenThroughLine + 1, sentThroughLine) + ".");
        }
        account.add("Nothing after line " + sentThroughLine + " was written.");
        return String.join(" ", account);
    }

    private boolean writeBatch() {
        var ops = new ArrayList<String>();
        long lastLine = 0;
        long chars = 0;
        for (KeyValue record; ops.size() < BATCH_RECORDS && chars < BATCH_CHARS && (record = file.next()) != null; ) {
            if (record.value().length > Limits.INLINE_BYTES_MAX) {
                KeyValue large = record;
                if (!ops.isEmpty()) commit(ops.size(), lastLine, () -> root.transact(ops));
                commit(1, file.line(), () -> root.put(large));
                return true;
            }
            String op = record.toPutOp();
            ops.add(op);
            chars += op.length();
            lastLine = file.line();
        }
        if (ops.isEmpty()) return false;
        commit(ops.size(), lastLine, () -> root.transact(ops));
        return true;
    }

    private void commit(int count, long lastLine, Supplier<Written> write) {
        sending(lastLine);
        try {
            committed(count, write.get());
        } catch (CinnabarException e) {
            throw failed(e);
        }
    }

    private synchronized void sending(long lastLine) {
        if (stopped) throw new CinnabarException(ErrorCode.UNAVAILABLE, "the import was stopped");
        sentThroughLine = lastLine;
    }

    private synchronized void committed(int count, Written result) {
        records += count;
        index = result.index();
        writtenThroughLine = sentThroughLine;
    }

    private synchronized CinnabarException failed(CinnabarException cause) {
        String where = file.name() + ", " + lines(writtenThroughLine + 1, sentThroughLine);
        if (cause.code() != ErrorCode.OUTCOME_UNKNOWN) sentThroughLine = writtenThroughLine;
        return new CinnabarException(cause.code(), where + ": " + cause.getMessage(), cause);
    }

    private static String lines(long first, long last) {
        return first == last ? "line " + first : "lines " + first + " to " + last;
    }
}
