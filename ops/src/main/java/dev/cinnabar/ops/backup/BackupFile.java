package dev.cinnabar.ops.backup;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.ops.text.Summary;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.root.backup.Backup;
import dev.cinnabar.root.backup.BackupReader;
import dev.cinnabar.store.files.FileTrouble;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.function.LongConsumer;

/** A backup file that has been read to its end and found whole. */
public record BackupFile(Backup backup, long bytes) {
    /** Work that reads a backup. */
    @FunctionalInterface
    public interface Reading<T> {
        T from(BackupReader reader) throws IOException;
    }

    /** Opens a file, or standard input for {@code -}. A failure says that the command cannot {@code verb} it. */
    public static <T> T read(Path file, String verb, Reading<T> work) {
        boolean piped = file.toString().equals("-");
        String cannot = "cannot " + verb + " " + (piped ? "standard input" : file) + ": ";
        try (InputStream in = piped ? System.in : Files.newInputStream(file)) {
            return work.from(new BackupReader(in));
        } catch (IOException e) {
            throw new CinnabarException(ErrorCode.UNAVAILABLE, cannot + FileTrouble.explain(e), e);
        } catch (CinnabarException e) {
            throw new CinnabarException(e.code(), cannot + e.getMessage(), e);
        }
    }

    public static BackupFile check(BackupReader reader, Terminal terminal) throws IOException {
        reader.check(progress(terminal, "checked", reader.backup().head().keys()));
        return new BackupFile(reader.backup(), reader.bytesRead());
    }

    /** Shows how many of {@code total} keys are done. */
    public static LongConsumer progress(Terminal terminal, String done, long total) {
        return keys -> terminal.progress(
                () -> "%s %d of %d keys (%d%%)".formatted(done, keys, total, total == 0 ? 100 : 100 * keys / total));
    }

    public String describe(boolean json) {
        Head head = backup.head();
        Summary summary = new Summary(json)
                .word("database", head.database())
                .number("index", head.index())
                .number("keys", head.keys())
                .number("bytes", bytes)
                .word("taken", Instant.ofEpochMilli(backup.takenMillis()));
        if (json) summary.word("log_hash", head.logHash()).word("state_digest", head.stateDigest());
        return summary.toString();
    }
}
