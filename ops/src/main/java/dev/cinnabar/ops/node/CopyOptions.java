package dev.cinnabar.ops.node;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.replication.copy.CopySettings;
import dev.cinnabar.replication.copy.Turn;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say how, and of which database, a node takes its copies. */
final class CopyOptions {
    @Option(
            names = "--rate",
            paramLabel = "SIZE",
            defaultValue = "0",
            converter = Values.Rate.class,
            order = 78,
            description = "Receive a copy at no more than this many bytes a second (default: 0, which is no limit).")
    long bytesPerSecond;

    @Option(
            names = "--bootstrap-lock",
            paramLabel = "FILE",
            converter = Values.File.class,
            order = 79,
            description = "Take turns at copying with the other instances that name this file.")
    @Nullable
    Path lock;

    @Option(
            names = "--adopt-database",
            paramLabel = "ID",
            converter = Values.Database.class,
            order = 80,
            description = "After a restore: replace the database in --data with a fresh copy of this one, as soon as an"
                    + " upstream holds it.")
    @Nullable
    DatabaseId adopted;

    /** Fails if the lock cannot be used, before a node has taken its addresses or opened its data. */
    CopySettings settings() {
        if (lock != null) Turn.requireUsable(lock);
        return new CopySettings(bytesPerSecond, lock);
    }
}
