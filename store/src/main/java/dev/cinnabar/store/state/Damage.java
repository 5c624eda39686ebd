package dev.cinnabar.store.state;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.store.files.Facts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What has been found wrong with a generation. It is kept in a file of that generation, so a restart does not forget it.
 *
 * @param silent whether rows that pass their checksums are wrong, so that no read can be trusted
 */
public record Damage(String what, boolean silent) {
    private static final String FILE = "DAMAGED";

    static @Nullable Damage recordedIn(Path generation) {
        try {
            return Facts.read(generation.resolve(FILE))
                    .map(facts -> new Damage(facts.getOrDefault("what", ""), Boolean.parseBoolean(facts.get("silent"))))
                    .orElse(null);
        } catch (IOException | CinnabarException e) {
            return new Damage("its record of earlier damage cannot be read", true);
        }
    }

    void recordIn(Path generation) throws IOException {
        Facts.write(
                generation.resolve(FILE),
                Map.of("what", what.replaceAll("\\R", " "), "silent", String.valueOf(silent)));
    }
}
