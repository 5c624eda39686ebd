package dev.cinnabar.store.files;

import java.io.File;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The room left for a data directory. A node stops writing while it still has a reserve, because RocksDB needs room to
 * flush and compact what it has already taken, and cannot go on after a write has failed. Any thread may ask.
 */
public final class DiskSpace {
    /** A few of RocksDB's files, and its write buffers. */
    private static final long RESERVE_BYTES = 256L << 20;

    /** Other programs fill the disk too, so an answer is trusted only this long. */
    private static final long LOOK_PERIOD_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

    private final File directory;
    private final @Nullable Long chosenReserveBytes;
    private long reserveBytes;
    private long freeBytes;
    private long lookedNanos = System.nanoTime() - LOOK_PERIOD_NANOS;

    /** {@code reserveBytes} is null for the default. The directory need not exist yet. */
    public DiskSpace(Path directory, @Nullable Long reserveBytes) {
        this.directory = directory.toFile();
        chosenReserveBytes = reserveBytes;
    }

    /** Why {@code bytes} more must not be written now; or null, and then they count as written. */
    public synchronized @Nullable String refusal(long bytes) {
        // What was counted is an estimate, so only a fresh look refuses.
        if (isDue() || freeBytes - bytes < reserveBytes) look();
        if (freeBytes - bytes >= reserveBytes) {
            freeBytes -= bytes;
            return null;
        }
        return "the disk of %s is nearly full: %d MiB are free, and --min-free keeps %d MiB; free some space"
                .formatted(directory, freeBytes >> 20, reserveBytes >> 20);
    }

    /** Whether there is room for work that finishes or tidies what was taken before. It may use half of the reserve. */
    public synchronized boolean hasRoomToFinish(long bytes) {
        return recentFreeBytes() - bytes >= reserveBytes / 2;
    }

    public long freeBytes() {
        return directory.getUsableSpace();
    }

    /** Like {@link #freeBytes}, but cheap enough for every write, and a moment old. */
    public synchronized long recentFreeBytes() {
        if (isDue()) look();
        return freeBytes;
    }

    /** What {@link #refusal} keeps free. */
    public synchronized long reserveBytes() {
        if (isDue()) look();
        return reserveBytes;
    }

    private boolean isDue() {
        return System.nanoTime() - lookedNanos >= LOOK_PERIOD_NANOS;
    }

    private void look() {
        lookedNanos = System.nanoTime();
        freeBytes = freeBytes();
        reserveBytes = chosenReserveBytes != null
                ? chosenReserveBytes
                : Math.min(RESERVE_BYTES, directory.getTotalSpace() / 4);
    }
}
