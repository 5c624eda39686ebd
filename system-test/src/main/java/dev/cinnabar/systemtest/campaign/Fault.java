package dev.cinnabar.systemtest.campaign;

import java.util.Locale;

/** The kinds of fault, and how many of each are in a round. */
public enum Fault {
    KILL("kill -9", 5, Part.PROCESS),
    KILL_ROOT("kill -9 of the whole root", 1, Part.PROCESS),
    FREEZE("SIGSTOP", 5, Part.PROCESS),
    ISOLATE("partition, from all", 5, Part.NETWORK),
    SEPARATE("partition, from some", 3, Part.NETWORK),
    ONE_SIDED("partition, one-sided", 4, Part.NETWORK),
    SLOW_LINKS("slow links", 4, Part.NETWORK),
    BROKEN_CONNECTIONS("broken connections", 2, Part.NETWORK),
    FULL_DISK("full disk", 3, Part.PROCESS),
    FLIPPED_BYTES("flipped bytes", 3, Part.PROCESS),
    CLOCK_JUMP("clock jump", 4, Part.CLOCK),
    MEMBER("member removed and added", 2, Part.PROCESS),
    HAND_OVER("lead handed over", 1, Part.LEAD);

    /** What of a host a fault takes. Each has one fault at a time, and faults of different parts overlap. */
    enum Part {
        PROCESS,
        NETWORK,
        CLOCK,
        LEAD
    }

    final String label;
    final int perRound;
    final Part part;

    Fault(String label, int perRound, Part part) {
        this.label = label;
        this.perRound = perRound;
        this.part = part;
    }

    /** As {@code --only} takes it. */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    boolean isForRootsOnly() {
        return this == KILL_ROOT || this == MEMBER || this == HAND_OVER;
    }

    /** Whether a member that has it ends up with an empty disk, which a root survives only one at a time. */
    boolean replacesMember() {
        return this == MEMBER || this == FLIPPED_BYTES;
    }

    boolean mayStopMember() {
        return switch (this) {
            case SLOW_LINKS, BROKEN_CONNECTIONS, CLOCK_JUMP, HAND_OVER -> false;
            default -> true;
        };
    }
}
