package dev.cinnabar.store.counts;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.counts.CountRow;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A spool's directory: its manifest, and exactly the runs that the manifest names. Any thread may use it. */
final class SpoolFiles {
    private static final Logger LOG = LoggerFactory.getLogger(SpoolFiles.class);

    final RunFiles runs;
    final boolean isNew;

    private final Path file;
    private final DiskSpace disk;
    private volatile Manifest manifest;

    /** Writes nothing, so that a node starts on a full disk. A damaged spool is replaced by one with a new id. */
    SpoolFiles(Path directory, DiskSpace disk, long nowMillis) {
        file = directory.resolve("manifest");
        this.disk = disk;
        try {
            manifest = load(file, nowMillis);
            isNew = manifest.sinceMillis == nowMillis;
            runs = new RunFiles(directory, manifest.runs());
        } catch (IOException e) {
            throw new CinnabarException(
                    ErrorCode.CANNOT_START, "cannot open " + directory + " (" + e + "); check its owner and disk", e);
        }
    }

    /** The caller must not change it. */
    Manifest manifest() {
        return manifest;
    }

    void requireRoom(long bytes) {
        String refusal = disk.refusal(bytes);
        if (refusal != null) throw new CinnabarException(ErrorCode.NO_SPACE, refusal);
    }

    /** The run is part of the spool once a {@link #commit} names it. */
    Run write(Iterator<CountRow> rows, Period period) {
        try {
            return runs.write(rows, period, this::requireRoom);
        } catch (IOException e) {
            throw cannotWrite(e);
        }
    }

    /**
     * Changes the manifest durably, and removes the runs that it no longer names. After a failure the disk may hold
     * either manifest. The old one stays in force, so nothing is acknowledged or offered on the strength of the new.
     */
    synchronized void commit(Consumer<Manifest> change) {
        Manifest next = manifest.copy();
        change.accept(next);
        List<Run> unnamed = new ArrayList<>(manifest.runs());
        try {
            try {
                DurableFiles.replace(file, next.encode());
                manifest = next;
            } finally {
                unnamed.addAll(next.runs());
                unnamed.removeAll(manifest.runs());
                for (Run run : unnamed) runs.delete(run);
            }
        } catch (IOException e) {
            throw cannotWrite(e);
        }
    }

    private static Manifest load(Path file, long nowMillis) throws IOException {
        try {
            if (Files.exists(file)) return Manifest.decode(Files.readAllBytes(file));
        } catch (CinnabarException e) {
            LOG.warn("{}; the counts that waited in {} are given up", e.getMessage(), file.getParent());
        }
        return new Manifest(new SecureRandom().nextLong(), nowMillis);
    }

    private CinnabarException cannotWrite(IOException cause) {
        return new CinnabarException(
                ErrorCode.UNAVAILABLE,
                "cannot write in " + file.getParent() + " (" + cause + "); check its disk",
                cause);
    }
}
