package dev.cinnabar.ops.transfer;

import org.jspecify.annotations.Nullable;

/**
 * What a user has said about a CSV file. Whatever is null is left to the file.
 *
 * @param headerless every row is a record: a key, then a value
 */
public record CsvOptions(
        @Nullable Character separator,
        @Nullable String keyColumn,
        @Nullable String valueColumn,
        boolean headerless,
        @Nullable Spaces spaces) {
    public static final CsvOptions NONE = new CsvOptions(null, null, null, false, null);

    /** What becomes of spaces at the ends of a cell that has no quotes. */
    public enum Spaces {
        KEEP,
        TRIM
    }
}
