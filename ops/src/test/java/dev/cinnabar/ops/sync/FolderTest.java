package dev.cinnabar.ops.sync;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FolderTest {
    private static final byte[] PREFIX = "p/".getBytes(UTF_8);

    @TempDir
    Path top;

    @TempDir
    Path outside;

    @Test
    void filesAndFoldersTradePlacesAndOtherFilesStay() throws IOException {
        Files.writeString(top.resolve("mine"), "not from a key");
        swap(Map.of("a", "1", "b/c/d", "2"));
        assertThat(swap(Map.of("a/x", "3", "b", "4"))).isEqualTo(new Folder.Swap(2, 2, List.of()));
        assertThat(top.resolve("a/x")).hasContent("3");
        assertThat(top.resolve("b")).hasContent("4");
        swap(Map.of());
        assertThat(top.toFile().list()).containsExactlyInAnyOrder("mine", Layout.RESERVED);
    }

    @Test
    void aReaderThatHasAFileOpenKeepsTheOldOneWhole() throws IOException {
        swap(Map.of("a", "old"));
        try (InputStream reader = Files.newInputStream(top.resolve("a"))) {
            swap(Map.of("a", "newer"));
            assertThat(reader).hasContent("old");
        }
        assertThat(top.resolve("a")).hasContent("newer");
    }

    @Test
    void noLinkIsFollowedToWriteOrDelete() throws IOException {
        Path precious = Files.writeString(outside.resolve("x"), "precious");
        swap(Map.of("was/x", "1"));
        DurableFiles.deleteTree(top.resolve("was"));
        Files.createSymbolicLink(top.resolve("was"), outside);
        Files.createSymbolicLink(top.resolve("folder"), outside);
        Files.createSymbolicLink(top.resolve("file"), precious);

        assertThat(swap(Map.of("folder/x", "2", "file", "3"))).isEqualTo(new Folder.Swap(1, 0, List.of("folder/x")));
        assertThat(precious).hasContent("precious");
        assertThat(top.resolve("file")).hasContent("3");
    }

    @Test
    void aReloadStaysOwedAcrossRestartsAndOnlyAChangeOwesOne() throws IOException {
        swap(Map.of("a", "1"));
        try (var folder = new Folder(top, PREFIX, null)) {
            assertThat(folder.owesReload()).isTrue();
            folder.reloaded();
        }
        assertThat(swap(Map.of("a", "1")).written()).isZero();
        try (var folder = new Folder(top, PREFIX, null)) {
            assertThat(folder.owesReload()).isFalse();
        }
    }

    @Test
    void anotherPrefixOrADamagedListIsRefused() throws IOException {
        swap(Map.of("a", "1"));
        assertThatThrownBy(() -> new Folder(top, "q/".getBytes(UTF_8), null)).hasMessageContaining("with \"p/\"");
        Path manifest = top.resolve(Layout.RESERVED).resolve("manifest");
        Files.writeString(manifest, "{\"file\":\"../x\"}\n", StandardOpenOption.APPEND);
        assertThatThrownBy(() -> new Folder(top, PREFIX, null)).hasMessageContaining("damaged");
    }

    private Folder.Swap swap(Map<String, String> files) throws IOException {
        try (var folder = new Folder(top, PREFIX, null)) {
            folder.begin();
            for (var file : files.entrySet())
                folder.offer(file.getKey(), file.getValue().getBytes(UTF_8));
            return folder.swap(files.keySet());
        }
    }
}
