package dev.cinnabar.systemtest.fuzz;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** What Jazzer calls, by these names. */
public final class JazzerEntry {
    private static @Nullable Target target;

    private JazzerEntry() {}

    /** The arguments are the number of the target's group, and its name. */
    public static void fuzzerInitialize(String[] arguments) throws Exception {
        Target chosen = Catalog.load().groups().get(Integer.parseInt(arguments[0])).get().stream()
                .filter(each -> each.name().equals(arguments[1]))
                .findFirst()
                .orElseThrow();
        // Loads and instruments the parser before the time starts to count.
        for (byte[] input : chosen.valid().get()) chosen.run(input);
        target = chosen;
    }

    public static void fuzzerTestOneInput(byte[] input) throws Exception {
        requireNonNull(target).run(input);
    }
}
