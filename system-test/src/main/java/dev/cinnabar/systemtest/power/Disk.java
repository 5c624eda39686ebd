package dev.cinnabar.systemtest.power;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Sandbox;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * A node's disk, which at a power cut keeps only what POSIX promises: a file's bytes as of its last sync, and a
 * directory's names as of its own. So a file that was never synced is empty, and a removal that was not is undone.
 *
 * <p>The node runs with {@code journal.c} preloaded, which writes a record for each sync, in the machine's byte order:
 *
 * <pre>
 * inode i64 | offset i64 | length i64 | all its bytes from that offset on
 * </pre>
 *
 * <p>A directory's bytes are lines of {@code d|f INODE NAME}. The first record is that of the top directory.
 */
final class Disk {
    private static final int HEADER_BYTES = 3 * Long.BYTES;

    private final Path top;
    private final Path journal;
    private final Path tripwire;
    private final Path inodes;

    /** From the node's next start on. It makes its data directory two levels within, and must sync both names. */
    Disk(NodeProcess node, Path library) throws IOException {
        top = Files.createDirectory(node.data());
        journal = Path.of(top + ".journal");
        tripwire = Path.of(top + ".tripwire");
        inodes = Path.of(top + ".inodes");
        node.flag("--data", data())
                .variable("LD_PRELOAD", library.toString())
                .variable("POWER_DISK", top.toString())
                .variable("POWER_JOURNAL", journal.toString())
                .variable("POWER_TRIPWIRE", tripwire.toString());
    }

    static Path compileLibrary(Sandbox sandbox) throws IOException {
        Path library = sandbox.path("journal.so");
        try (InputStream source = requireNonNull(Disk.class.getResourceAsStream("journal.c"))) {
            sandbox.command("cc", "-shared", "-fPIC", "-pthread", "-o", library.toString(), "-x", "c", "-")
                    .input(source.readAllBytes())
                    .run()
                    .succeeded();
        }
        return library;
    }

    Path data() {
        return top.resolve("lib/data");
    }

    /** Until the next cut, the node is killed the moment that it has synced this part of its data directory. */
    void killAtSyncOf(String name) throws IOException {
        Files.createSymbolicLink(tripwire, data().resolve(name));
    }

    /** Once the node has ended. */
    void loseUnsynced() throws IOException {
        Files.deleteIfExists(tripwire);
        Files.createDirectory(inodes);
        Path topInode = replayJournal();
        DurableFiles.deleteTree(top);
        rebuild(top, topInode);
        DurableFiles.deleteTree(inodes);
        Files.delete(journal);
    }

    /** Leaves a file for each inode that was synced, and returns that of the top directory. */
    private Path replayJournal() throws IOException {
        Path first = null;
        try (FileChannel records = FileChannel.open(journal)) {
            var header = ByteBuffer.allocate(HEADER_BYTES).order(ByteOrder.nativeOrder());
            while (records.read(header.clear()) == HEADER_BYTES) {
                Path inode = inodes.resolve(Long.toUnsignedString(header.flip().getLong()));
                long offset = header.getLong();
                long length = header.getLong();
                // The kill came during this sync, so it never returned.
                if (length > records.size() - records.position()) break;
                try (var file = FileChannel.open(inode, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
                    for (long done = 0; done < length; )
                        done += file.transferFrom(records, offset + done, length - done);
                    file.truncate(offset + length);
                }
                if (first == null) first = inode;
            }
        }
        return requireNonNull(first, "the journal is empty");
    }

    private void rebuild(Path directory, Path names) throws IOException {
        Files.createDirectory(directory);
        for (String line : Files.readAllLines(names)) {
            String[] fields = line.split(" ", 3);
            Path inode = inodes.resolve(fields[1]);
            if (!Files.exists(inode)) Files.createFile(inode);
            if (fields[0].equals("d")) rebuild(directory.resolve(fields[2]), inode);
            else Files.createLink(directory.resolve(fields[2]), inode);
        }
    }
}
