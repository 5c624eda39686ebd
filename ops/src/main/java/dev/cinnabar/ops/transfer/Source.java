package dev.cinnabar.ops.transfer;

import org.jspecify.annotations.Nullable;

/** The records to import, one at a time. Its errors say where the trouble is. */
public interface Source {
    /** Null after the last. */
    @Nullable
    KeyValue next();

    long bytesRead();

    /** What a user calls it. */
    String name();

    /** What positions count: "line", "record" or "file". */
    String unit();

    /** Of the last record, from 1. */
    long position();
}
