package dev.cinnabar.ops.transfer;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The parser of one {@link Format}. {@link ImportFile} puts the file and the position before its errors. */
interface Records {
    /** Null after the last. */
    @Nullable
    KeyValue next() throws IOException;

    /** What positions count. */
    default String unit() {
        return "line";
    }

    /** Of the record last begun, from 1; 0 while the parser is at what concerns the whole file. */
    long position();
}
