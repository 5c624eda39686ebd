package dev.cinnabar.store.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Role;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DataDirectoryTest {
    @TempDir
    Path temp;

    @Test
    void itKeepsItsIdAndHasOneOwnerAtATime() {
        long id;
        try (var data = DataDirectory.open(temp, Role.PROXY)) {
            id = data.nodeId();
            assertThatThrownBy(() -> DataDirectory.open(temp, Role.PROXY)).hasMessageContaining("locked");
        }
        assertThatThrownBy(() -> DataDirectory.open(temp, Role.ROOT)).hasMessageContaining("belongs to a proxy");
        try (var data = DataDirectory.open(temp, Role.PROXY)) {
            assertThat(data.nodeId()).isEqualTo(id);
        }
    }

    @Test
    void anotherProgramsDirectoryIsLeftAlone() throws IOException {
        Files.createDirectory(temp.resolve("cache"));

        assertThatThrownBy(() -> DataDirectory.open(temp, Role.PROXY)).hasMessageContaining("choose an empty --data");
        assertThat(temp.toFile().list()).containsExactly("cache");
    }

    @Test
    void anEditedOrLaterIdentityIsRefused() throws IOException {
        DataDirectory.open(temp, Role.PROXY).close();
        Path identity = temp.resolve("cinnabar");
        String text = Files.readString(identity);

        Files.writeString(identity, text.replace("proxy", "relay"));
        assertThatThrownBy(() -> DataDirectory.open(temp, Role.RELAY)).hasMessageContaining("checksum");
        Files.writeString(identity, text.replace("format=1", "format=2"));
        assertThatThrownBy(() -> DataDirectory.open(temp, Role.PROXY)).hasMessageContaining("format=2");
    }
}
