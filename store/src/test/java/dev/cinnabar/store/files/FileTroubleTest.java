package dev.cinnabar.store.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchIOException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileTroubleTest {
    @Test
    void whatTheSystemRefusesComesWithARemedy(@TempDir Path directory) throws IOException {
        Path file = Files.createFile(directory.resolve("file"));
        Path loop = Files.createSymbolicLink(directory.resolve("loop"), Path.of("loop"));
        assertThat(trouble(() -> Files.readAllBytes(directory))).endsWith("; name a file");
        assertThat(trouble(() -> Files.readAllBytes(file.resolve("below")))).endsWith("check the path");
        assertThat(trouble(() -> {
                    try (var entries = Files.newDirectoryStream(file)) {
                        assertThat(entries).isEmpty();
                    }
                }))
                .endsWith("check the path");
        assertThat(trouble(() -> Files.readAllBytes(loop))).endsWith("; check where its links lead");
        assertThat(trouble(() -> Files.createFile(directory.resolve("n".repeat(300)))))
                .endsWith("; choose a shorter name");
    }

    @Test
    void aFullDiskKeepsTheSystemsWords() {
        assertThat(FileTrouble.explain(new IOException("No space left on device")))
                .isEqualTo("No space left on device; free some space, or choose another disk");
    }

    private static String trouble(ThrowingCallable action) {
        return FileTrouble.explain(catchIOException(action));
    }
}
