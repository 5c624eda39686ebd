package dev.cinnabar.core.read;

import dev.cinnabar.core.DatabaseId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The answer to a read: an element for each key asked, in order, null where the key is absent. */
public record ReadResult(DatabaseId database, long index, List<@Nullable Item> items) {}
