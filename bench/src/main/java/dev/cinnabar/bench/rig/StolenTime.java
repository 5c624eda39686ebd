package dev.cinnabar.bench.rig;

import java.nio.file.Path;
import java.util.Arrays;

/** The time that a virtual machine's host has withheld from its cores. A run with much of it is worth repeating. */
final class StolenTime {
    /** Of the first line of {@code /proc/stat}. The columns after it repeat time that those before it have. */
    private static final int STEAL_COLUMN = 7;

    private final long[] start = ticks();

    /** As a share of all the cores' time since this was made. */
    long percent() {
        long[] now = ticks();
        long all = Arrays.stream(now).sum() - Arrays.stream(start).sum();
        return Math.round(100.0 * (now[STEAL_COLUMN] - start[STEAL_COLUMN]) / Math.max(1, all));
    }

    private static long[] ticks() {
        return Arrays.stream(Processes.field(Path.of("/proc/stat"), "cpu ").split(" +", -1))
                .skip(1)
                .limit(STEAL_COLUMN + 1)
                .mapToLong(Long::parseLong)
                .toArray();
    }
}
