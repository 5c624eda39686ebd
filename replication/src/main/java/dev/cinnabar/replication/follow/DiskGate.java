package dev.cinnabar.replication.follow;

import dev.cinnabar.store.files.DiskSpace;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Holds a follower back while its disk is nearly full. Confined to the follower's thread, but for {@link #isShut}. */
final class DiskGate {
    private static final Logger LOG = LoggerFactory.getLogger(DiskGate.class);

    private final DiskSpace disk;

    /** The write that shut the gate. It opens only when that fits, or the same write would be fetched and refused for ever. */
    private long refusedBytes;

    private volatile @Nullable String why;

    DiskGate(DiskSpace disk) {
        this.disk = disk;
    }

    /** Whether this much may be written now. If not, the gate shuts. */
    boolean admits(long bytes) {
        String refusal = disk.refusal(bytes);
        boolean wasShut = isShut();
        refusedBytes = refusal == null ? 0 : bytes;
        why = refusal == null ? null : "it has stopped following, because " + refusal;
        if (isShut() && !wasShut) LOG.warn("{}", why);
        if (!isShut() && wasShut) LOG.info("the disk has room again");
        return refusal == null;
    }

    /** Looks at the disk, which others fill and empty too. Returns why the gate is shut, or null if it is open. */
    @Nullable
    String look() {
        return admits(refusedBytes) ? null : why;
    }

    boolean isShut() {
        return why != null;
    }
}
