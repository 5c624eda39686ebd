package dev.cinnabar.replication.copy;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.store.files.FileTrouble;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/**
 * A process's place in the queue of a host's copies, first come first served. It never blocks. Confined to one thread,
 * and a process has one for each file.
 *
 * <p>The file holds the next ticket, and each process keeps a lock on the byte of its own ticket until it is done. Its
 * turn has come when no earlier byte is locked. The kernel drops a dead process's locks, so nothing goes stale.
 */
public final class Turn {
    //   the next ticket i64, guarded by a lock on its first byte | then, only locked: a byte for each ticket
    private static final long TICKETS = Long.BYTES;
    private static final long TICKET_MAX = 1L << 48;

    private final Path file;
    private @Nullable FileChannel channel;
    /** Negative while it has none. */
    private long ticket = -1;

    private boolean come;

    /** Fails with {@code CANNOT_START} now, and not at the first copy, if the file cannot be used. */
    public Turn(Path file) {
        requireUsable(file);
        this.file = file;
    }

    /** Not for a process that has its place, whose locks would go as the file is closed. */
    public static void requireUsable(Path file) {
        try {
            open(file).close();
        } catch (IOException e) {
            throw unusable(file, ErrorCode.CANNOT_START, e);
        }
    }

    /** Joins the queue if need be. */
    public boolean hasCome() {
        if (come) return true;
        try {
            if (channel == null) channel = open(file);
            if (ticket < 0) ticket = takeTicket(channel);
            if (ticket < 0) return false;
            try (FileLock earlier = channel.tryLock(TICKETS, ticket, true)) {
                come = earlier != null;
            }
            return come;
        } catch (IOException e) {
            leave();
            throw unusable(file, ErrorCode.UNAVAILABLE, e);
        }
    }

    /** Gives up its turn, or its place. */
    public void leave() {
        FileChannel open = channel;
        channel = null;
        ticket = -1;
        come = false;
        try {
            if (open != null) open.close();
        } catch (IOException e) {
            throw unusable(file, ErrorCode.UNAVAILABLE, e);
        }
    }

    @Override
    public String toString() {
        return "--bootstrap-lock " + file;
    }

    /** Negative while another process is taking one. */
    private static long takeTicket(FileChannel channel) throws IOException {
        try (FileLock counter = channel.tryLock(0, 1, false)) {
            if (counter == null) return -1;
            var next = ByteBuffer.allocate(Long.BYTES);
            channel.read(next, 0);
            long ticket = Math.max(1, next.getLong(0));
            if (channel.size() > Long.BYTES || ticket > TICKET_MAX) throw new IOException("it holds something else");
            channel.write(next.clear().putLong(0, ticket + 1), 0);
            return channel.tryLock(TICKETS + ticket, 1, false) == null ? -1 : ticket;
        }
    }

    private static FileChannel open(Path file) throws IOException {
        if (file.toFile().isFile() && Files.size(file) > Long.BYTES) throw new IOException("it holds something else");
        return FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE);
    }

    private static CinnabarException unusable(Path file, ErrorCode code, IOException cause) {
        // The file itself would have been created.
        String why = cause instanceof NoSuchFileException ? "its directory does not exist" : FileTrouble.reason(cause);
        return new CinnabarException(
                code,
                "cannot use --bootstrap-lock %s (%s); name an empty or new file that every instance may write"
                        .formatted(file, why),
                cause);
    }
}
