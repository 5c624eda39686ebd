package dev.cinnabar.store.check;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.StateDigest;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.store.state.ChunkScan;
import dev.cinnabar.store.state.Contents;
import dev.cinnabar.store.state.Damage;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.View;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One pass over a view: every key against the state digest, every live value against its key, the log against its
 * hashes, and every chunk against its digest. What it finds wrong condemns the view's generation. Confined to one thread, which waits for the disk.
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
    private @Nullable ChunkScan chunkScan;
    private @Nullable Digest lastChunk;
    private long chunks;

    public Scrub(View view, Contents contents) {
        this.view = view;
        withValues = contents.values();
        logIndex = view.ledger().logFrom() - 1;
    }

    /** Reads about a megabyte. Returns false at the end, and fails with {@code DAMAGED}. */
    public boolean step() {
        if (!keysDone) checkKeys();
        else if (logIndex < view.head().index()) checkLog();
        else if (chunks < view.ledger().chunks().count()) checkChunks();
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
            if (row.value() != null && row.entry().isChunked())
                requireChunks(ChunkList.decode(row.value().bytes()), row.key());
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
            for (Op op : transaction.ops()) {
                if (withValues && op instanceof Op.Put put && put.chunks() != null)
                    requireChunks(put.chunks(), op.key());
            }
            if (transaction.index() != logIndex || (logHash != null && !transaction.follows(logHash)))
                throw condemn("its log is broken at index " + logIndex, false);
            logHash = transaction.logHash();
        }
        if (logIndex == view.head().index() && !view.head().logHash().equals(logHash))
            throw condemn("its log does not end in its log hash", false);
    }

    private void requireChunks(ChunkList list, Key key) {
        if (!view.lackingChunks(list.chunks()).isEmpty()) throw condemn("it lacks a chunk of " + key, false);
    }

    private void checkChunks() {
        if (chunkScan == null) chunkScan = new ChunkScan(view);
        List<ChunkScan.Stored> page = chunkScan.after(lastChunk, STEP_BYTES, any -> true);
        if (page.isEmpty() || !chunkScan.isSound(page)) throw condemn("one of its chunks is missing or wrong", false);
        lastChunk = page.get(page.size() - 1).ref().digest();
        chunks += page.size();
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
