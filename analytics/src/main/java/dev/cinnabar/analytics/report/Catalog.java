package dev.cinnabar.analytics.report;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.admin.Producer;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** What a report needs to know from the root. Every method blocks, and fails with a {@code CinnabarException}. */
public interface Catalog {
    record Position(DatabaseId database, long index) {}

    /** {@code size} is that of its value. */
    record Listed(Key key, long version, long size) {}

    /** The names of the connected nodes, by id. A very large fleet is not listed {@code whole}. */
    record Roster(Map<Long, String> names, boolean whole) {
        public static final Roster UNKNOWN = new Roster(Map.of(), false);
    }

    Position position();

    List<Producer> producers();

    Roster roster();

    /** Hands over every key under the prefix, in order, as of one index, which it returns. That is not a read. */
    long list(DatabaseId database, byte[] prefix, Consumer<Listed> keys);
}
