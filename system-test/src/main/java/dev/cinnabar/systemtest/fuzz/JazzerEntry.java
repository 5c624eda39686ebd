package dev.cinnabar.systemtest.fuzz;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** What Jazzer calls, by these names. */
public final class JazzerEntry {
    private static @Nullable Target target;

    private JazzerEntry() {}

    public static void fuzzerInitialize(String[] arguments) {
        target = Catalog.load().named(arguments[0]).orElseThrow();
    }

    public static void fuzzerTestOneInput(byte[] input) throws Exception {
        requireNonNull(target).run(input);
    }
}
