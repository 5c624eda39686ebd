package dev.cinnabar.store.state;

import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.store.engine.Batch;

/** One bounded step of deleting the log and the history that a {@link Retention} no longer asks for. */
public final class Pruning {
    /** Transactions wait while a step runs, so it is kept short. */
    private static final int ROWS_MAX = 4096;

    private static final int LOG_BYTES_MAX = 8 << 20;

    private final Ledger before;
    private final Batch batch = new Batch();
    private final Chunks chunks;
    private long logFrom;
    private long logFromMillis;
    private long logBytes;
    private long historyFrom;
    private long historyBytes;

    /**
     * @param historyBeforeMillis values superseded before this commit time go
     * @param logBeforeMillis transactions committed before this time go
     */
    public Pruning(View view, long historyBeforeMillis, long historyBytesMax, long logBeforeMillis, long logBytesMax) {
        before = view.ledger();
        chunks = new Chunks(view.rows(), before.chunks());
        logFrom = before.logFrom();
        logFromMillis = before.logFromMillis();
        logBytes = before.logBytes();
        historyFrom = before.historyFrom();
        historyBytes = before.historyBytes();
        view.rows()
                .scan(
                        Tables.RETIRED,
                        Tables.indexKey(historyFrom + 1),
                        null,
                        (index, row) -> dropHistory(index, row, historyBeforeMillis, historyBytesMax));
        if (logBytes == 0 || (logBytes <= logBytesMax && logFromMillis >= logBeforeMillis)) return;
        view.rows()
                .scan(
                        Tables.LOG,
                        Tables.indexKey(logFrom),
                        null,
                        (index, record) -> dropRecord(index, record, logBeforeMillis, logBytesMax));
    }

    public boolean isEmpty() {
        return batch.size() == 0;
    }

    public Ledger writeTo(Generation generation) {
        var ledger = new Ledger(
                before.head(), logFrom, logFromMillis, logBytes, historyFrom, historyBytes, chunks.writeTo(batch));
        generation.engine().write(batch.put(Tables.META, Tables.LEDGER_KEY, ledger.encode()));
        return ledger;
    }

    private boolean dropHistory(byte[] indexKey, byte[] row, long beforeMillis, long bytesMax) {
        Retired retired = Retired.decode(row);
        if (retired.timeMillis() >= beforeMillis && historyBytes <= bytesMax) return false;
        historyFrom = Tables.indexOf(indexKey);
        historyBytes = Math.max(0, historyBytes - retired.bytes());
        for (Retired.Value value : retired.values()) {
            batch.delete(Tables.VALUES, Tables.valueKey(value.key(), value.version()));
            batch.delete(Tables.HISTORY, HistoryRow.rowKey(value.key(), historyFrom));
        }
        for (Retired.Value value : retired.chunkedValues())
            chunks.change(chunks.storedList(value.key(), value.version()).chunks(), 0, -1);
        return batch.delete(Tables.RETIRED, indexKey).size() + chunks.size() < ROWS_MAX / 2;
    }

    private boolean dropRecord(byte[] indexKey, byte[] record, long beforeMillis, long bytesMax) {
        logFromMillis = LogRecord.timeMillis(record);
        if (logBytes <= bytesMax && logFromMillis >= beforeMillis) return false;
        if (batch.size() + chunks.size() >= ROWS_MAX || before.logBytes() - logBytes >= LOG_BYTES_MAX) return false;
        logFrom = Tables.indexOf(indexKey) + 1;
        logBytes -= record.length;
        batch.delete(Tables.LOG, indexKey);
        // Without chunks, as on every relay, no record refers to any.
        if (before.chunks().count() > 0) LogRecord.chunkLists(record).forEach(this::dropLogged);
        return true;
    }

    private void dropLogged(ChunkList list) {
        chunks.change(list.chunks(), 0, -1);
        logBytes -= list.length();
    }
}
