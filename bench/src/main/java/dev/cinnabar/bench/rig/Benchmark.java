package dev.cinnabar.bench.rig;

import java.util.List;

/** One named part of {@code bin/bench}. */
public interface Benchmark {
    /** As it is typed on the command line. */
    String name();

    /** One sentence, for the help and above the table. */
    String summary();

    /** The programs that it runs, beside Cinnabar. */
    default List<Tool> tools() {
        return List.of();
    }

    default boolean needsTraces() {
        return false;
    }

    /** Hands each row to {@link Rig#report}, and throws if any answer is wrong. The rig cleans up. */
    void run(Rig rig) throws Exception;
}
