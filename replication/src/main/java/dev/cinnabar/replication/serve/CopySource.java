package dev.cinnabar.replication.serve;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.StoredValue;
import dev.cinnabar.store.state.View;
import java.util.ArrayList;
import java.util.Iterator;

/** Reads one page of a copy. Each page has a view of its own, so an absent copier pins nothing. */
final class CopySource {
    private static final int ROW_OVERHEAD_BYTES = 32;

    private CopySource() {}

    /** Waits for the disk. */
    static LogMessage.Rows page(Store store, LogMessage.Scan request) {
        if (request.withValues() && !store.contents().values()) {
            throw new CinnabarException(ErrorCode.BAD_REQUEST, "it is a relay, which cannot give a copy with values");
        }
        try (View view = store.view()) {
            var rows = new ArrayList<Row>();
            long[] bytes = {0};
            view.scan(new byte[0], request.after(), row -> {
                rows.add(row);
                bytes[0] += ROW_OVERHEAD_BYTES
                        + row.key().length()
                        + (request.withValues() ? row.entry().length() : 0);
                return bytes[0] < LogMessage.BATCH_BYTES;
            });
            if (request.withValues()) {
                Iterator<StoredValue> values =
                        view.liveValues(rows.stream().map(Row::ref).toList()).iterator();
                rows.replaceAll(row -> new Row(row.key(), row.entry(), values.next()));
            }
            return new LogMessage.Rows(view.head(), bytes[0] < LogMessage.BATCH_BYTES, rows);
        }
    }
}
