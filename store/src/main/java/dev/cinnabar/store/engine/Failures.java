package dev.cinnabar.store.engine;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Puts an engine's failures into words, and reports those that are damage. */
record Failures(Path directory, Consumer<String> onDamage) {
    CinnabarException damage(String action, @Nullable String why) {
        String what = "cannot %s %s (%s): it is damaged".formatted(action, directory, why);
        onDamage.accept(what);
        return CinnabarException.damaged(what);
    }

    CinnabarException trouble(String action, Exception cause) {
        return new CinnabarException(
                ErrorCode.UNAVAILABLE,
                "cannot %s %s (%s); check the disk and its free space".formatted(action, directory, cause.getMessage()),
                cause);
    }
}
