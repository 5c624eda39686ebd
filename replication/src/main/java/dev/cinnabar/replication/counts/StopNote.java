package dev.cinnabar.replication.counts;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.store.files.Facts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A file that exists only while a node is stopped with all its reads spooled. It tells a pause from a crash. */
record StopNote(Path directory) {
    private static final String MILLIS = "millis";
    private static final Logger LOG = LoggerFactory.getLogger(StopNote.class);

    void leave(long stoppedMillis) {
        try {
            Facts.write(file(), Map.of(MILLIS, Long.toString(stoppedMillis)));
        } catch (IOException e) {
            LOG.warn("cannot write {} ({}); reports will show this stop as a gap", file(), e.toString());
        }
    }

    /** Removes it, before the node serves a read. That needs no room on the disk. */
    Optional<Long> take() {
        try {
            Optional<Long> stoppedMillis = read();
            DurableFiles.delete(file());
            return stoppedMillis;
        } catch (IOException e) {
            throw new CinnabarException(
                    ErrorCode.CANNOT_START, "cannot remove " + file() + " (" + e + "); check its owner and disk", e);
        }
    }

    private Optional<Long> read() throws IOException {
        try {
            return Facts.read(file(), facts -> Long.valueOf(Facts.required(facts, MILLIS)));
        } catch (CinnabarException damaged) {
            return Optional.empty();
        }
    }

    private Path file() {
        return directory.resolve("stopped");
    }
}
