package dev.cinnabar.store.engine;

import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;

/** Opens the engines of one machine. */
@FunctionalInterface
public interface Engines {
    /** As {@link EngineKind#open}. */
    Engine open(
            EngineKind kind,
            Path directory,
            List<Table> tables,
            long memoryBytes,
            boolean create,
            Consumer<String> onDamage);
}
