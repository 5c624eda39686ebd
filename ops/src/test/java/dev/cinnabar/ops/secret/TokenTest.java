package dev.cinnabar.ops.secret;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TokenTest {
    @TempDir
    Path directory;

    @ParameterizedTest
    @ValueSource(strings = {"s3cret", "s3cret\n", "\uFEFFs3cret\r\n", " s3cret \r\n\r\n"})
    void howTheFileWasSavedDoesNotMatter(String text) throws IOException {
        for (String charset : List.of("UTF-8", "UTF-16LE")) {
            Path file = Files.writeString(directory.resolve("token"), text, Charset.forName(charset));
            var token = Token.in(SecretFile.read("--token-file", file));
            assertThat(List.of("s3cret", "s3cre", "s3crets", ""))
                    .filteredOn(token::matches)
                    .containsExactly("s3cret");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "\uFEFF\r\n", "s3cret\ns3cret", "Bearer s3cret", "s3cret\u00e9"})
    void anythingButOneWordIsRefusedWithoutBeingShown(String text) {
        assertThatThrownBy(() -> Token.in(write(text)))
                .hasMessageStartingWith("cannot use --token-file " + directory)
                .hasMessageNotContaining("s3cret");
    }

    @Test
    void aChangeCountsOnceItHasSettledAndABadOneNever() throws IOException {
        SecretFile first = write("old");
        var token = new Watched<>("token", List.of(first), Token.in(first), files -> Token.in(files.get(0)));
        write("n");
        token.poll();
        write("new");
        token.poll();
        assertThat(token.get().matches("old")).isTrue();
        token.poll();
        assertThat(token.get().matches("new")).isTrue();

        write("");
        token.poll();
        token.poll();
        assertThat(token.isStale()).isTrue();
        Files.delete(first.path());
        token.poll();
        assertThat(token.get().matches("new")).isTrue();

        write("new");
        token.poll();
        token.poll();
        assertThat(token.isStale()).isFalse();
    }

    private SecretFile write(String text) throws IOException {
        return SecretFile.read("--token-file", Files.writeString(directory.resolve("token"), text));
    }

    @Test
    void oneThatIsGivenInPlaceOfItsFileIsNotShown() {
        assertThatThrownBy(() -> SecretFile.read("--token-file", Path.of("cnb_0123456789abcdef")))
                .hasMessageContaining("not the token")
                .hasMessageNotContaining("0123");
    }
}
