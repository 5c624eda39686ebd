package dev.cinnabar.ops.config;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigFileTest {
    @ParameterizedTest
    @ValueSource(strings = {"name = \"a\";", "shards = 4 ; four", "upstream = [\"a:1\"];", "name = 'a'; site = 'b'"})
    void aSemicolonAfterAValueIsNamed(String line, @TempDir Path directory) throws IOException {
        Path file = Files.writeString(directory.resolve("node.toml"), line);

        assertThatThrownBy(() -> ConfigFile.read(file)).hasMessageContainingAll("line 1", "remove the semicolon");
    }
}
