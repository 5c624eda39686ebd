package dev.cinnabar.systemtest.simulation.world;

import org.jspecify.annotations.Nullable;

/** A broken guarantee or a bug, which ends a simulation. It is an error, so that no node mistakes it for one of its own. */
public final class Finding extends AssertionError {
    private static final long serialVersionUID = 1;

    public Finding(String what, @Nullable Throwable cause) {
        super(what, cause);
    }
}
