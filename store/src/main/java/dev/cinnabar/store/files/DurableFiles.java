package dev.cinnabar.store.files;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.stream.Stream;

/** File operations that survive a power cut whole or not at all. */
public final class DurableFiles {
    static final String TEMPORARY_SUFFIX = ".new";

    private DurableFiles() {}

    public static void replace(Path file, byte[] content) throws IOException {
        Path temporary = file.resolveSibling(file.getFileName() + TEMPORARY_SUFFIX);
        Files.write(temporary, content);
        sync(temporary);
        move(temporary, file);
    }

    public static void move(Path from, Path to) throws IOException {
        Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
        sync(requireNonNull(to.toAbsolutePath().getParent()));
    }

    /** Removes a file, if it exists, so that no power cut brings it back. */
    public static void delete(Path file) throws IOException {
        if (Files.deleteIfExists(file))
            sync(requireNonNull(file.toAbsolutePath().getParent()));
    }

    /** Creates a directory and those above it that are missing, and syncs the name of each. */
    public static Path createDirectories(Path directory) throws IOException {
        var missing = new ArrayList<Path>();
        for (Path path = directory.toAbsolutePath(); path != null && !Files.exists(path); path = path.getParent()) {
            missing.add(path);
        }
        Files.createDirectories(directory);
        for (Path path : missing) sync(requireNonNull(path.getParent()));
        return directory;
    }

    /** Flushes a file, or a directory's list of names. */
    public static void sync(Path path) throws IOException {
        try (var channel = FileChannel.open(path, StandardOpenOption.READ)) {
            channel.force(true);
        }
    }

    /** Removes a directory and all in it, if it exists. */
    public static void deleteTree(Path directory) throws IOException {
        if (!Files.exists(directory)) return;
        try (Stream<Path> paths = Files.walk(directory)) {
            for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) Files.delete(path);
        }
    }
}
