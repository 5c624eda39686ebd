package dev.cinnabar.root.log;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * An index up to which the log is known to have been durable. Without it, a segment that was cut short or removed
 * would pass for a write that never finished, and the member would vote as if it had never had those entries.
 *
 * <pre>
 * format u8 | index i64 | crc
 * </pre>
 *
 * <p>It may lag, so raising it needs no sync. It must never lead, so it is lowered durably before entries go.
 */
final class SyncedMark implements AutoCloseable {
    private static final int FORMAT = 1;

    private final FileChannel channel;

    SyncedMark(Path directory) throws IOException {
        channel = FileChannel.open(path(directory), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    }

    static Path path(Path directory) {
        return directory.resolve("synced");
    }

    /** 0 if there is none, as after a power cut that came before its first sync. */
    static long read(Path directory) throws IOException {
        try {
            var in = ByteReader.checked(Files.readAllBytes(path(directory)), "the synced mark");
            return in.u8() == FORMAT ? in.i64() : 0;
        } catch (NoSuchFileException | CinnabarException none) {
            return 0;
        }
    }

    void raise(long index) throws IOException {
        var out = ByteBuffer.wrap(new ByteWriter(16).u8(FORMAT).i64(index).toCheckedBytes());
        while (out.hasRemaining()) channel.write(out, out.position());
    }

    void lower(long index) throws IOException {
        raise(index);
        channel.force(false);
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }
}
