package dev.cinnabar.systemtest.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.ByteWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.CRC32C;

/** Files for the parsers that take a path. */
public final class Scratch {
    private static final Path DIRECTORY = directory();

    private Scratch() {}

    public static Path file(String name, byte[] contents) {
        Path file = DIRECTORY.resolve(name);
        file.toFile().deleteOnExit();
        try {
            // A file system may flush a file that is truncated and written again, which is slow.
            Files.deleteIfExists(file);
            return Files.write(file, contents);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A small file of these lines, with the checksum that {@code Facts} wants after them. */
    public static Path facts(String name, byte[] lines) {
        var crc = new CRC32C();
        crc.update(lines);
        byte[] last = "checksum=%08x\n".formatted(crc.getValue()).getBytes(UTF_8);
        return file(name, new ByteWriter().raw(lines).raw(last).toBytes());
    }

    private static Path directory() {
        try {
            Path directory = Files.createTempDirectory("cinnabar-fuzz");
            directory.toFile().deleteOnExit();
            return directory;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
