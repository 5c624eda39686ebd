package dev.cinnabar.store.counts;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.counts.CountRow;
import dev.cinnabar.store.files.DurableFiles;
import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Files of rows in order, which are written once and read a page at a time. A page is a {@link CountBatch} that has no
 * sender or number yet.
 *
 * <pre>
 * N.run:  length i32 | page | length i32 | page | …
 * </pre>
 */
final class RunFiles {
    /** {@code end} is where the next page begins. */
    record Page(List<CountRow> rows, long end) {}

    /** A run is missing, or is not what was written. */
    static final class Unreadable extends RuntimeException {
        private static final long serialVersionUID = 1;

        final transient Run run;

        Unreadable(Run run, Exception cause) {
            super(CinnabarException.describe(cause), cause);
            this.run = run;
        }
    }

    /** A merge holds a decoded page of each of its runs. */
    private static final int PAGE_BYTES = CountBatch.BYTES_MAX / 2;
    /** More than the numbers of any row take. */
    private static final int ROW_BYTES = 48;

    private static final String SUFFIX = ".run";

    private final Path directory;
    private final AtomicLong lastFile;

    /** Removes every run but those {@code kept}: a crash may have left others. */
    RunFiles(Path directory, List<Run> kept) throws IOException {
        this.directory = directory;
        lastFile = new AtomicLong(kept.stream().mapToLong(Run::file).max().orElse(0));
        if (!Files.isDirectory(directory)) return;
        Set<Path> known = kept.stream().map(run -> path(run.file())).collect(Collectors.toSet());
        try (Stream<Path> files = Files.list(directory)) {
            for (Path file : files.toList()) {
                if (file.toString().endsWith(SUFFIX) && !known.contains(file)) Files.delete(file);
            }
        }
    }

    /**
     * The file is synced; its name becomes durable with the next manifest. {@code requireRoom} is told the size of each
     * page before it is written.
     */
    Run write(Iterator<CountRow> rows, Period period, LongConsumer requireRoom) throws IOException {
        long file = lastFile.incrementAndGet();
        DurableFiles.createDirectories(directory);
        try {
            try (var out = new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(path(file))))) {
                do {
                    byte[] page = new CountBatch(0, 0, 0, 0, fillPage(rows)).encode();
                    requireRoom.accept(Integer.BYTES + (long) page.length);
                    out.writeInt(page.length);
                    out.write(page);
                } while (rows.hasNext());
            }
            DurableFiles.sync(path(file));
            return new Run(file, Files.size(path(file)), period);
        } catch (IOException | RuntimeException e) {
            Files.deleteIfExists(path(file));
            throw e;
        }
    }

    Page read(Run run, long offset) {
        try (var in = new RandomAccessFile(path(run.file()).toFile(), "r")) {
            in.seek(offset);
            int length = in.readInt();
            if (length < 0 || length > CountBatch.BYTES_MAX) throw new IOException("a page has a wrong length");
            byte[] page = new byte[length];
            in.readFully(page);
            return new Page(CountBatch.decode(page).rows(), in.getFilePointer());
        } catch (IOException | CinnabarException e) {
            throw new Unreadable(run, e);
        }
    }

    Iterator<CountRow> rows(Run run) {
        return new Iterator<>() {
            private Iterator<CountRow> inPage = Collections.emptyIterator();
            private long offset;

            @Override
            public boolean hasNext() {
                while (!inPage.hasNext() && offset < run.bytes()) {
                    Page page = read(run, offset);
                    inPage = page.rows().iterator();
                    offset = page.end();
                }
                return inPage.hasNext();
            }

            @Override
            public CountRow next() {
                boolean unused = hasNext();
                return inPage.next();
            }
        };
    }

    void delete(Run run) throws IOException {
        Files.deleteIfExists(path(run.file()));
    }

    private static List<CountRow> fillPage(Iterator<CountRow> rows) {
        var page = new ArrayList<CountRow>();
        for (int bytes = 0; bytes < PAGE_BYTES && rows.hasNext(); ) {
            CountRow row = rows.next();
            page.add(row);
            bytes += bytesAtMost(row);
        }
        return page;
    }

    /** A character takes up to three bytes. */
    private static int bytesAtMost(CountRow row) {
        int bytes = ROW_BYTES + 3 * row.site().length();
        if (row instanceof CountRow.KeyReads key) return bytes + key.key().length();
        if (row instanceof CountRow.Watched watched) return bytes + watched.prefix().length;
        return row instanceof CountRow.Span span ? bytes + 3 * span.name().length() : bytes;
    }

    private Path path(long file) {
        return directory.resolve(file + SUFFIX);
    }
}
