package dev.cinnabar.root.raft;

import dev.cinnabar.root.state.Command;
import dev.cinnabar.root.state.RaftEntry;
import dev.cinnabar.store.files.DiskSpace;
import org.jspecify.annotations.Nullable;

/**
 * Whether there is room on disk for more of the log. New writes stop at the reserve. What a leader has already taken may
 * use half of it, so that an entry is seldom left undecided and a full root can still hold elections.
 */
public final class Room {
    /** A write is stored in the Raft log, and in the store's journal, log and values. */
    private static final int COPIES = 4;

    private final DiskSpace disk;
    private volatile boolean groupIsFull;

    public Room(DiskSpace disk) {
        this.disk = disk;
    }

    /** Why this member takes no new writes; null if it does. */
    public @Nullable String shortage() {
        return disk.refusal(0);
    }

    /** Why writes are refused here, for the status; null if they are not. */
    public @Nullable String problem() {
        String shortage = shortage();
        if (shortage != null) return "it takes no writes, because " + shortage;
        return groupIsFull
                ? "the root takes no writes, because too many members' disks are nearly full; see `cinnabar member list`"
                : null;
    }

    /** Why this member does not take the command; null if it does. */
    public @Nullable String shortageFor(Command command) {
        return command.isUrgent() && holds(0) ? null : shortage();
    }

    /** The leader has found that no member with room could commit a write. */
    public void setGroupIsFull(boolean full) {
        groupIsFull = full;
    }

    /** The leader's answer to an entry that does not fit; null if it does. */
    @Nullable
    Fate refusal(RaftEntry.Batch batch, int entryBytes, boolean alone) {
        if (holds(entryBytes) && batch.commands().stream().allMatch(Command::isUrgent)) return null;
        if (groupIsFull) return Fate.NO_SPACE;
        if (disk.refusal((long) COPIES * entryBytes) == null) return null;
        // A full leader is about to hand over, or to find the group full.
        return alone || shortage() == null ? Fate.NO_SPACE : Fate.REFUSED;
    }

    /** Whether this member may still store what a leader has taken. */
    boolean holds(int entryBytes) {
        return disk.hasRoomToFinish((long) COPIES * entryBytes);
    }
}
