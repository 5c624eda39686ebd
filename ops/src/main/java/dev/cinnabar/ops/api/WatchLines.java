package dev.cinnabar.ops.api;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Takes a watch's answers apart into whole lines, and remembers where to resume. */
public final class WatchLines {
    /** A node sends a line at least this often. */
    static final Duration SILENCE_MAX = Duration.ofSeconds(5);
    /** A transaction, at six characters for each byte, and its fields. */
    private static final int LINE_BYTES_MAX = 7 * Limits.TRANSACTION_BYTES_MAX;

    public interface Listener {
        /** {@code line} is the node's own, with its line feed. There is at least one event. */
        void transaction(long index, List<JsonObject> events, byte[] line);

        /** Once, as the watch begins. */
        void started(String cursor);
    }

    private final Listener listener;
    private @Nullable String cursor;
    private long count;
    private boolean over;

    WatchLines(@Nullable String cursor, Listener listener) {
        this.cursor = cursor;
        this.listener = listener;
    }

    @Nullable
    String cursor() {
        return cursor;
    }

    long count() {
        return count;
    }

    /** A line ended the watch, or could not be handed over. */
    boolean isOver() {
        return over;
    }

    void receive(String database, InputStream body) throws IOException {
        var line = new ByteArrayOutputStream();
        var buffer = new byte[16 << 10];
        for (int read; (read = body.read(buffer)) >= 0; ) {
            int start = 0;
            for (int i = 0; i < read; i++) {
                if (buffer[i] != '\n') continue;
                line.write(buffer, start, i + 1 - start);
                start = i + 1;
                over = true;
                take(database, line.toByteArray());
                over = false;
                line.reset();
            }
            line.write(buffer, start, read - start);
            if (line.size() > LINE_BYTES_MAX) throw new IOException("it sent a line that has no end");
        }
    }

    private void take(String database, byte[] line) {
        JsonObject json = JsonObject.of(line);
        if (json.has("error"))
            throw new CinnabarException(ErrorCode.GONE, json.text("message").orElse("list again"));
        cursor = database + ":" + json.number("index");
        if (count++ == 0) listener.started(cursor);
        List<JsonObject> events = json.objects("events");
        if (!events.isEmpty()) listener.transaction(json.number("index"), events, line);
    }
}
