package dev.cinnabar.ops.transfer;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.api.Written;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/**
 * Writes a file's records in its order, one transaction at a time, so that what has been written is
 * always a beginning of the file. {@link #stop} may be called from any thread.
 */
public final class Import {
    /** Both are well within {@link Limits}, so that the writes of others get their turn and no node pauses for long. */
    private static final int BATCH_RECORDS = 1000;

    private static final int BATCH_CHARS = 1 << 20;

    private final ImportFile file;
    private final Function<List<String>, Written> root;
    private long records;
    private long index;
    private long writtenThroughLine;
    /** Beyond {@code writtenThroughLine} while a transaction's outcome is unknown. */
    private long sentThroughLine;

    private boolean stopped;

    /** {@code root} commits a list of JSON ops as one transaction. */
    public Import(ImportFile file, Function<List<String>, Written> root) {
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
            String op = record.toPutOp();
            ops.add(op);
            chars += op.length();
            lastLine = file.line();
        }
        if (ops.isEmpty()) return false;
        sending(lastLine);
        try {
            committed(ops.size(), root.apply(ops));
            return true;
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
