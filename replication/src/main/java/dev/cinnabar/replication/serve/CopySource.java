package dev.cinnabar.replication.serve;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.View;
import java.util.List;

/** Reads one page of a copy. Each page has a view of its own, so an absent copier pins nothing. */
final class CopySource {
    private static final int PACKS_SINCE_VERSION = 2;

    private CopySource() {}

    /** Waits for the disk. */
    static LogMessage page(Store store, LogMessage.Scan request, int version) {
        if (request.withValues() && !store.contents().values()) {
            throw new CinnabarException(ErrorCode.BAD_REQUEST, "it is a relay, which cannot give a copy with values");
        }
        if (store.isWithheld()) throw Store.noState();
        try (View view = store.view()) {
            List<Row> rows = view.page(request.after(), request.withValues(), request.pageBytes());
            long bytes = rows.stream()
                    .mapToLong(row -> row.bytes(request.withValues()))
                    .sum();
            var page = new LogMessage.Rows(view.head(), bytes < request.pageBytes(), rows);
            return version < PACKS_SINCE_VERSION ? page : LogMessage.PackedRows.of(page);
        }
    }
}
