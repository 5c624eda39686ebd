package dev.cinnabar.core.read;

import dev.cinnabar.core.DatabaseId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Revisions of a key up to {@code index}, newest first and with none missing between them.
 *
 * @param historyFrom of what happened up to this index, only the put that was live then is known
 * @param next the index at which to ask for older ones; null on the last page
 */
public record RevisionPage(
        DatabaseId database,
        long index,
        long historyFrom,
        List<Revision> items,
        @Nullable Long next) {}
