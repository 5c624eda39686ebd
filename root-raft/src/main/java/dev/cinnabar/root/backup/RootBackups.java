package dev.cinnabar.root.backup;

import dev.cinnabar.core.admin.Backups;
import dev.cinnabar.replication.serve.Origin;
import dev.cinnabar.store.Store;
import java.util.concurrent.ScheduledExecutorService;

/** Serves backups from a member's store. */
public final class RootBackups implements Backups, AutoCloseable {
    public RootBackups(Store store, Origin origin, ScheduledExecutorService timer) {}

    @Override
    public void close() {}
}
