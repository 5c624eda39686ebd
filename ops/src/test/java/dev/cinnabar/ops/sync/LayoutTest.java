package dev.cinnabar.ops.sync;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Key;
import dev.cinnabar.ops.text.RawText;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LayoutTest {
    private final Layout layout = new Layout("p/".getBytes(UTF_8));

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "..",
                "../x",
                "a/../../x",
                "/etc/x",
                "a//b",
                "a/",
                "./a",
                "a\0b",
                "a\nb",
                "\udcff",
                ".cinnabar-sync/manifest"
            })
    void aKeyThatIsNoPlainPathGetsNoFile(String name) {
        assertThat(add(name)).isEmpty();
        assertThat(layout.files()).isEmpty();
        assertThat(layout.refusals()).singleElement().asString().contains("gets no file");
    }

    @Test
    void aPartMayHave255Bytes() {
        assertThat(add("x".repeat(255))).isPresent();
        assertThat(add("\u00e9".repeat(128))).isEmpty();
    }

    @Test
    void aFolderWinsOverAFileOfItsName() {
        List.of("a", "a.conf", "a/b", "ab", "..a", "c d\\e").forEach(this::add);
        assertThat(layout.files()).containsOnlyKeys("a.conf", "a/b", "ab", "..a", "c d\\e");
        assertThat(layout.refusals()).singleElement().asString().contains("\"p/a\"", "folder");
    }

    @Test
    void aPrefixThatEndsInAWordIsAFolder() {
        assertThat(Stream.of("app", "app/", "app:", "").map(Layout::prefixOf))
                .containsExactly("app/", "app/", "app:", "");
    }

    private Optional<String> add(String name) {
        return layout.add(Key.of(RawText.bytes("p/" + name)), 1);
    }
}
