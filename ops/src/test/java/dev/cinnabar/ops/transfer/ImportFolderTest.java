package dev.cinnabar.ops.transfer;

import static dev.cinnabar.ops.transfer.Reading.line;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Limits;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ImportFolderTest {
    @TempDir
    Path directory;

    @Test
    void pathsAreKeysAndFilesAreExactValues() throws IOException {
        write("top/z", "");
        write("top/sites/a b.conf", "\uFEFFx\r\n");
        write("top/.env", "e");
        write("top/.git/config", "litter");
        write("top/.cinnabar-sync/lock", "");
        Files.write(Path.of(URI.create(directory.toUri() + "top/%FF+")), new byte[] {-1});
        Reading reading = read();
        assertThat(reading.records())
                .containsExactly(
                        line("p/.env", "e"),
                        line("p/sites/a b.conf", "\uFEFFx\\r\\n"),
                        line("p/z", ""),
                        "{\"key_base64\":\"cC//Kw==\",\"value_base64\":\"/w==\"}");
        assertThat(reading.notes()).singleElement().asString().contains("top/.git");
    }

    @Test
    void aKubernetesVolumeGivesEachKeyOnce() throws IOException {
        write("top/..2030_01_31_12_00_00.1/port", "80");
        Files.createSymbolicLink(directory.resolve("top/..data"), Path.of("..2030_01_31_12_00_00.1"));
        Files.createSymbolicLink(directory.resolve("top/port"), Path.of("..data/port"));
        assertThat(read().records()).containsExactly(line("p/port", "80"));
    }

    @ParameterizedTest
    @CsvSource({"../secret, leads out of the folder", "absent, leads nowhere", "., would never end"})
    void aLinkThatCannotBeFollowedIsNamed(String target, String cause) throws IOException {
        write("secret", "s");
        write("top/a", "a");
        Files.createSymbolicLink(directory.resolve("top/link"), Path.of(target));
        assertThatThrownBy(this::read).hasMessageContainingAll("top/link: ", cause);
    }

    @Test
    void aFileThatIsTooLargeIsNamed() throws IOException {
        try (var file = new RandomAccessFile(write("top/large", "").toFile(), "rw")) {
            file.setLength(Limits.VALUE_BYTES_MAX + 1);
        }
        assertThatThrownBy(this::read).hasMessageContainingAll("top/large: ", "bytes allowed");
    }

    private Reading read() {
        return Reading.of(notes -> new ImportFolder(directory.resolve("top"), "p/".getBytes(UTF_8), notes));
    }

    private Path write(String name, String content) throws IOException {
        Path file = directory.resolve(name);
        Files.createDirectories(file.getParent());
        return Files.writeString(file, content);
    }
}
