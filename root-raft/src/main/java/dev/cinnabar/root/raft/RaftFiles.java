package dev.cinnabar.root.raft;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.root.state.Applier;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The directory {@code raft} within a data directory. */
record RaftFiles(Path directory) {

    /** Creates it for a new member. Changes nothing in one that it refuses. */
    static RaftFiles open(DataDirectory data, Group group, Store store, Applier applier) {
        var files = new RaftFiles(data.resolve("raft"));
        try {
            boolean named = Nameplate.read(files.nameplate()).isPresent();
            boolean hasVoted = Files.exists(files.vote());
            // A member that has never seen an election is bound to nothing, so a mistyped flag can be corrected.
            boolean restored = Seed.isDue(data, files);
            if (restored && group.founders().isEmpty()) {
                throw refused(
                        data,
                        "a restored member begins a cluster; start it without --join, or join with an empty --data");
            }
            if (restored || (!hasVoted && store.head() == null)) {
                Files.createDirectories(files.directory);
                new Nameplate(group.self(), null).write(files.nameplate());
                if (restored) Seed.plant(files, group, store, applier);
                DurableFiles.sync(data.path());
            } else if (!named || !hasVoted || !Files.isDirectory(files.log())) {
                throw refused(
                        data,
                        "files are missing from %s; put them back or choose an empty --data"
                                .formatted(files.directory));
            }
            return files;
        } catch (IOException e) {
            throw refused(data, e + "; check the disk and its free space");
        }
    }

    Path nameplate() {
        return directory.resolve("group");
    }

    Path vote() {
        return directory.resolve("vote");
    }

    Path log() {
        return directory.resolve("log");
    }

    Path snapshots() {
        return directory.resolve("snapshots");
    }

    private static CinnabarException refused(DataDirectory data, String why) {
        return new CinnabarException(
                ErrorCode.CANNOT_START, "cannot use the data directory " + data.path() + ": " + why);
    }
}
