package dev.cinnabar.root;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Role;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NewcomerTest {
    @TempDir
    Path directory;

    @Test
    void aHalfMadeStateStaysWithheldAcrossRestartsUntilItHasCaughtUp() {
        try (var data = DataDirectory.open(directory, Role.ROOT);
                var store = new Store(data, 1 << 20)) {
            var unused = new Newcomer(data, store);
            store.create(DatabaseId.random());
            assertThat(restartsWithheld(data, store)).isTrue();
            new Newcomer(data, store).caughtUp();
            assertThat(restartsWithheld(data, store)).isFalse();
        }
    }

    private static boolean restartsWithheld(DataDirectory data, Store store) {
        store.setWithheld(false);
        var unused = new Newcomer(data, store);
        return store.isWithheld();
    }
}
