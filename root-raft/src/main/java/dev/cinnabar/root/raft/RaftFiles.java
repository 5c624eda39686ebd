package dev.cinnabar.root.raft;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.root.state.Applier;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.store.files.Facts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** The directory {@code raft} within a data directory. */
record RaftFiles(Path directory) {
    private static final String GROUP = "group";

    /** Creates it for a new member. Changes nothing in one that it refuses. */
    static RaftFiles open(DataDirectory data, Group group, Store store, Applier applier) {
        var files = new RaftFiles(data.resolve("raft"));
        try {
            Path groupFile = files.directory.resolve(GROUP);
            String recorded =
                    Facts.read(groupFile).map(facts -> facts.get(GROUP)).orElse(null);
            boolean hasVoted = Files.exists(files.vote());
            // A member that has never seen an election is bound to nothing, so a mistyped flag can be corrected.
            boolean restored = Seed.isDue(data, files);
            if (restored || (!hasVoted && store.head() == null)) {
                Files.createDirectories(files.directory);
                Facts.write(groupFile, Map.of(GROUP, group.describe()));
                if (restored) Seed.plant(files, group, store, applier);
                DurableFiles.sync(data.path());
            } else if (recorded == null || !hasVoted || !Files.isDirectory(files.log())) {
                throw refused(
                        data,
                        "files are missing from %s; put them back or choose an empty --data"
                                .formatted(files.directory));
            } else if (!recorded.equals(group.describe())) {
                throw refused(
                        data,
                        "it was made for %s, not for %s; start it as it was made or choose an empty --data"
                                .formatted(recorded, group.describe()));
            }
            return files;
        } catch (IOException e) {
            throw refused(data, e + "; check the disk and its free space");
        }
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
