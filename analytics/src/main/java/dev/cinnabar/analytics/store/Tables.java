package dev.cinnabar.analytics.store;

import static dev.cinnabar.analytics.store.Database.Type.BYTES;
import static dev.cinnabar.analytics.store.Database.Type.DAY;
import static dev.cinnabar.analytics.store.Database.Type.NUMBER;
import static dev.cinnabar.analytics.store.Database.Type.TEXT;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The stored format. A <i>lot</i> is the rows that were written together, and is numbered by the microsecond. */
final class Tables {
    /** Reads of absent keys stand under the empty key. */
    static final String READS = "cinnabar_reads";
    /** Which lot holds a whole batch. */
    static final String BATCHES = "cinnabar_batches";
    /** Which lot holds the sum of a day's lots, up to and including {@code through}. */
    static final String FOLDS = "cinnabar_folds";

    static final String SPANS = "cinnabar_spans";
    static final String WATCHES = "cinnabar_watches";
    static final String MARKS = "cinnabar_marks";

    private static final String FORMAT = "cinnabar_format";
    private static final long VERSION = 1;
    private static final Map<String, Database.Type> OTHER_THAN_NUMBERS = Map.of(
            "day", DAY, "site", TEXT, "name", TEXT, "kind", TEXT, "database_id", TEXT, "key", BYTES, "prefix", BYTES);

    private Tables() {}

    static void create(Sql sql, LocalDate today) {
        create(sql, FORMAT, "version", "version");
        long found = sql.number("SELECT max(version) FROM " + FORMAT);
        if (found > VERSION) {
            throw new CinnabarException(
                    ErrorCode.CANNOT_START,
                    "%s holds counts in format %d, and this release reads %d; upgrade the collector"
                            .formatted(sql.database.name(), found, VERSION));
        }
        if (found == 0) sql.insert(FORMAT, List.of(List.of(today, VERSION)));
        create(sql, READS, "key, site", "lot site key reads size");
        create(sql, BATCHES, "sender, batch", "lot sender batch");
        create(sql, FOLDS, "lot", "lot through");
        create(sql, SPANS, "node, from_ms", "lot node name site since_ms kind from_ms to_ms");
        create(sql, WATCHES, "prefix", "lot prefix");
        create(sql, MARKS, "seen_ms", "database_id seen_ms log_index");
    }

    private static void create(Sql sql, String table, String sortedBy, String columnsAfterDay) {
        String columns = Stream.of(("day " + columnsAfterDay).split(" ", -1))
                .map(name -> name + " " + sql.database.type(OTHER_THAN_NUMBERS.getOrDefault(name, NUMBER)))
                .collect(Collectors.joining(", "));
        sql.execute("CREATE TABLE IF NOT EXISTS " + table + " (" + columns + ")" + sql.database.layout(sortedBy));
    }
}
