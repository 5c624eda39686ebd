package dev.cinnabar.root.log;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One file of consecutive entries, named for the first. One thread changes it, and any may read.
 *
 * <p>The file is filled with zeros ahead of its entries, so that most syncs change no size and allocate no block.
 */
final class Segment implements AutoCloseable {
    private static final Pattern NAME = Pattern.compile("(\\d{18})\\.log");
    private static final int ZEROS_BYTES = 256 << 10;

    private final Path file;
    private final long firstIndex;
    private final FileChannel writer;
    /** Not a channel, which would close for good if JRaft interrupted a reading thread. */
    private final RandomAccessFile reader;
    /** Where each entry starts, and then where the last one ends. */
    private final List<Integer> offsets;

    private long fileBytes;

    /** Cuts off whatever follows the entries, and syncs them: after a kill they may be only in the page cache. */
    Segment(Path directory, long firstIndex, List<Integer> offsets) throws IOException {
        this.firstIndex = firstIndex;
        this.offsets = new ArrayList<>(offsets);
        file = path(directory, firstIndex);
        writer = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        reader = new RandomAccessFile(file.toFile(), "r");
        cut();
    }

    static Path path(Path directory, long firstIndex) {
        return directory.resolve(String.format(Locale.ROOT, "%018d.log", firstIndex));
    }

    /** The first index of each segment in a directory, in order. */
    static List<Long> list(Path directory) throws IOException {
        try (Stream<Path> files = Files.list(directory)) {
            return files.map(file -> NAME.matcher(file.getFileName().toString()))
                    .filter(Matcher::matches)
                    .map(name -> Long.valueOf(name.group(1)))
                    .sorted()
                    .toList();
        }
    }

    synchronized long nextIndex() {
        return firstIndex + offsets.size() - 1;
    }

    synchronized int bytes() {
        return offsets.get(offsets.size() - 1);
    }

    /** Returns once the entries, each a header and a body, are durable. */
    void append(List<byte[]> entries) throws IOException {
        int start = bytes();
        int length = entries.stream().mapToInt(entry -> entry.length).sum();
        // A large write would use the zeros up at once, and so only write twice as much.
        boolean extend = start + length > fileBytes && length < ZEROS_BYTES / 4;
        var out = ByteBuffer.allocate(length + (extend ? ZEROS_BYTES : 0));
        entries.forEach(out::put);
        for (out.clear(); out.hasRemaining(); ) writer.write(out, start + (long) out.position());
        writer.force(false);
        fileBytes = Math.max(fileBytes, start + (long) out.capacity());
        synchronized (this) {
            for (byte[] entry : entries) offsets.add(bytes() + entry.length);
        }
    }

    /** The body of an entry, or null if it is not here. */
    synchronized byte @Nullable [] read(long index) throws IOException {
        if (index < firstIndex || index >= nextIndex() || !writer.isOpen()) return null;
        int position = (int) (index - firstIndex);
        byte[] bytes = new byte[offsets.get(position + 1) - offsets.get(position)];
        reader.seek(offsets.get(position));
        reader.readFully(bytes);
        Header header = Header.at(bytes, 0);
        if (header == null || header.index() != index || !header.hasBody(bytes, 0)) throw damaged(file, index);
        return Arrays.copyOfRange(bytes, Header.BYTES, bytes.length);
    }

    synchronized void keepThrough(long index) throws IOException {
        if (index + 1 >= nextIndex()) return;
        offsets.subList((int) (index + 2 - firstIndex), offsets.size()).clear();
        cut();
    }

    /** Durably, so that a crash among several deletions leaves no gap. */
    void delete() throws IOException {
        close();
        Files.delete(file);
        DurableFiles.sync(requireNonNull(file.getParent()));
    }

    @Override
    public synchronized void close() throws IOException {
        try (reader) {
            writer.close();
        }
    }

    static IOException damaged(Path file, long index) {
        return new IOException("entry %d in %s is damaged, missing or from a later release".formatted(index, file));
    }

    private void cut() throws IOException {
        fileBytes = bytes();
        writer.truncate(fileBytes).force(true);
    }
}
