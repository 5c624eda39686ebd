package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.Role;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.engine.Batch;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.state.Tables;
import dev.cinnabar.store.state.View;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Damages a stopped node's files. */
final class Tamper {
    private Tamper() {}

    /** Removes a key from its directory as a bug might, so that every checksum stays right. */
    static void loseKey(NodeProcess node, Role role, String key) {
        try (var data = DataDirectory.open(node.data(), role);
                var store = new Store(data, 1 << 20);
                View view = store.view()) {
            view.generation()
                    .engine()
                    .write(new Batch().delete(Tables.DIRECTORY, Key.of(key).bytes()));
        }
    }

    /** Flips a bit wherever a part of this value is stored under the directories that {@code glob} names. */
    static void flipBitIn(NodeProcess node, String glob, String value) throws IOException {
        String part = value.substring(1000, 1012);
        int flipped = 0;
        try (var directories = Files.newDirectoryStream(node.data(), glob)) {
            for (Path directory : directories) {
                for (File file : directory.toFile().listFiles()) {
                    byte[] bytes = Files.readAllBytes(file.toPath());
                    String text = new String(bytes, ISO_8859_1);
                    for (int at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1), flipped++)
                        bytes[at] ^= 1;
                    Files.write(file.toPath(), bytes);
                }
            }
        }
        assertThat(flipped).isPositive();
    }
}
