package dev.cinnabar.ops.server;

import java.util.Objects;

/** Which release this is. */
public final class Release {
    private Release() {}

    /** From the jar's manifest, which classes run from an IDE lack. */
    public static String version() {
        return Objects.requireNonNullElse(Release.class.getPackage().getImplementationVersion(), "0.0.0");
    }
}
