package dev.cinnabar.root;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Withholds the state of a member that started empty until it has caught up, also across restarts: it passes through
 * every old state on its way to the present.
 */
final class Newcomer {
    private static final Logger LOG = LoggerFactory.getLogger(Newcomer.class);

    private final Store store;
    private final Path marker;
    private volatile boolean joining;

    Newcomer(DataDirectory data, Store store) {
        this.store = store;
        marker = data.resolve("joining");
        try {
            if (store.head() == null) DurableFiles.replace(marker, new byte[0]);
        } catch (IOException e) {
            throw new CinnabarException(
                    ErrorCode.CANNOT_START, "cannot write " + marker + "; check the disk and its free space", e);
        }
        joining = Files.exists(marker);
        store.setWithheld(joining);
    }

    /** Waits for the disk, the first time only. */
    void caughtUp() {
        if (!joining) return;
        joining = false;
        try {
            store.sync();
            DurableFiles.delete(marker);
        } catch (IOException | CinnabarException e) {
            LOG.warn(
                    "cannot remove {}, so after a restart this member will wait for a leader: {}",
                    marker,
                    e.toString());
        }
        store.setWithheld(false);
    }
}
