package dev.cinnabar.store.engine;

import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import jnr.ffi.LibraryLoader;
import jnr.ffi.Pointer;
import jnr.ffi.annotations.Out;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Keeps work that passes over data once from filling the kernel's page cache, where it would push out what readers
 * need. It is only advice: a file that has gone, or a system without these calls, is passed over.
 */
public final class PageCache {
    /** Public only so that JNR can implement it. */
    public interface Libc {
        int open(String path, int flags);

        int close(int file);

        /** With a {@code long} in place of each pointer, JNR passes these arguments wrongly. */
        Pointer mmap(@Nullable Pointer address, long bytes, int protection, int flags, int file, long offset);

        int munmap(Pointer address, long bytes);

        int mincore(Pointer address, long bytes, @Out byte[] pages);

        int posix_fadvise(int file, long offset, long bytes, int advice);
    }

    private static final int PAGE_BYTES = 4096;
    private static final int READ_ONLY_UNINHERITED = 0x80000;
    private static final int PROT_READ = 1;
    private static final int MAP_SHARED = 1;
    private static final int FADV_DONTNEED = 4;
    private static final @Nullable Libc LIBC = load();

    private PageCache() {}

    /** Drops the pages of a directory's files, as far as they have been written out. */
    static void forget(Path directory) {
        File[] files = directory.toFile().listFiles();
        if (LIBC == null || files == null) return;
        for (File file : files) {
            int open = LIBC.open(file.getPath(), READ_ONLY_UNINHERITED);
            if (open < 0) continue;
            LIBC.posix_fadvise(open, 0, 0, FADV_DONTNEED);
            LIBC.close(open);
        }
    }

    /** Runs {@code work}, and then drops the pages of these files that it brought in. Those that were there stay. */
    static <T> T sparing(List<Path> files, Supplier<T> work) {
        var undoing = new ArrayList<Runnable>();
        try {
            if (LIBC != null) files.forEach(file -> watch(LIBC, file, undoing));
            return work.get();
        } finally {
            undoing.forEach(Runnable::run);
        }
    }

    private static void watch(Libc libc, Path file, List<Runnable> undoing) {
        long bytes = file.toFile().length();
        int open = libc.open(file.toString(), READ_ONLY_UNINHERITED);
        if (open < 0) return;
        byte[] before = cachedPages(libc, open, bytes);
        undoing.add(() -> {
            byte[] after = cachedPages(libc, open, bytes);
            int end = 0;
            while (end < Math.min(before.length, after.length)) {
                int start = end;
                while (end < after.length && (after[end] & ~before[end] & 1) != 0) end++;
                if (end == start) end++;
                else
                    libc.posix_fadvise(
                            open, (long) start * PAGE_BYTES, (long) (end - start) * PAGE_BYTES, FADV_DONTNEED);
            }
            libc.close(open);
        });
    }

    /** A byte for each page, odd if it is cached; none if that cannot be told. */
    private static byte[] cachedPages(Libc libc, int file, long bytes) {
        Pointer address = libc.mmap(null, bytes, PROT_READ, MAP_SHARED, file, 0);
        if (address.address() == -1) return new byte[0];
        var pages = new byte[(int) ((bytes + PAGE_BYTES - 1) / PAGE_BYTES)];
        boolean told = libc.mincore(address, bytes, pages) == 0;
        libc.munmap(address, bytes);
        return told ? pages : new byte[0];
    }

    private static @Nullable Libc load() {
        try {
            return LibraryLoader.create(Libc.class).failImmediately().load("c");
        } catch (LinkageError | RuntimeException e) {
            LoggerFactory.getLogger(PageCache.class).warn("copies will pass through the page cache: {}", e.toString());
            return null;
        }
    }
}
