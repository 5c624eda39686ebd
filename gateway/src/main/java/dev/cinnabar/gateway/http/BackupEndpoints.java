package dev.cinnabar.gateway.http;

import dev.cinnabar.core.admin.Backups;
import java.util.List;

/** A root's backups. */
record BackupEndpoints(Backups backups) {
    List<Route> routes() {
        return List.of();
    }
}
