package dev.cinnabar.gateway.flow;

import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** An answer that has been decided but not yet turned into bytes. */
public interface Reply {
    /** About how much {@link #writeTo} will write, and at least the memory that this object holds. */
    long expectedBytes();

    /** Called once, on any thread. */
    void writeTo(OutputStream out) throws IOException;

    /** Called on the event loop as the reply leaves. Returns what goes before its {@code writtenBytes}. */
    default String open(long writtenBytes) {
        return "";
    }

    /** What takes over the connection after this reply, or null. No further request is then served. */
    default @Nullable Sequel sequel() {
        return null;
    }
}
