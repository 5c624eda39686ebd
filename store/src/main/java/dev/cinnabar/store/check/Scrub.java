package dev.cinnabar.store.check;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.StateDigest;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.store.state.Contents;
import dev.cinnabar.store.state.Damage;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.View;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One pass over a view: every key against the state digest, every live value against its key, and the log against its
 * hashes. What it finds wrong condemns the view's generation. Confined to one thread, which waits for the disk.
 */
public final class Scrub {
    private static final int STEP_BYTES = 1 << 20;

    private final View view;
    private final boolean withValues;
    private @Nullable Key lastKey;
    private StateDigest digest = StateDigest.EMPTY;
    private long keys;
    private boolean keysDone;
    private long logIndex;
    private @Nullable Digest logHash;

    public Scrub(View view, Contents contents) {
        this.view = view;
        withValues = contents.values();
        logIndex = view.ledger().logFrom() - 1;
    }

    /** Reads about a megabyte. Returns false at the end, and fails with {@code DAMAGED}. */
    public boolean step() {
        if (!keysDone) checkKeys();
        else if (logIndex < view.head().index()) checkLog();
        else return false;
        return true;
    }

    public long keysChecked() {
        return keys;
    }

    private void checkKeys() {
        List<Row> rows = view.page(lastKey, withValues, STEP_BYTES);
        for (Row row : rows) {
            digest = digest.plus(row.key(), row.entry());
            lastKey = row.key();
        }
        keys += rows.size();
        keysDone = rows.isEmpty();
        if (keysDone
                && !(digest.equals(view.head().stateDigest())
                        && keys == view.head().keys())) {
            throw condemn("its keys do not add up to its state digest", true);
        }
    }

    private void checkLog() {
        List<byte[]> records = view.logAfter(logIndex, STEP_BYTES);
        if (records.isEmpty()) throw condemn("its log lacks index " + (logIndex + 1), false);
        for (byte[] record : records) {
            logIndex++;
            Transaction transaction = decode(record);
            if (transaction.index() != logIndex || (logHash != null && !transaction.follows(logHash)))
                throw condemn("its log is broken at index " + logIndex, false);
            logHash = transaction.logHash();
        }
        if (logIndex == view.head().index() && !view.head().logHash().equals(logHash))
            throw condemn("its log does not end in its log hash", false);
    }

    private Transaction decode(byte[] record) {
        try {
            return LogRecord.decode(record).transaction();
        } catch (CinnabarException e) {
            throw condemn("its log is unreadable at index " + logIndex, false);
        }
    }

    private CinnabarException condemn(String why, boolean silent) {
        String what = view.generation().directory() + " is damaged: " + why;
        view.generation().condemn(new Damage(what, silent));
        return new CinnabarException(ErrorCode.DAMAGED, what);
    }
}
