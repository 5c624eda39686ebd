package dev.cinnabar.ops.backup;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;

/** A file that only its owner can read, beside the one whose place it takes once it is whole. */
final class PartialFile implements AutoCloseable {
    private final Path target;
    private final Path path;

    PartialFile(Path wanted) throws IOException {
        // A rename would replace a device or a link, and not write through it.
        boolean exists = Files.exists(wanted);
        if (exists && !Files.isRegularFile(wanted))
            throw refused(wanted, "it is not a regular file; give a file's name");
        target = exists ? wanted.toRealPath() : wanted.toAbsolutePath();
        Path directory = requireNonNull(target.getParent());
        if (!Files.isDirectory(directory)) throw refused(wanted, "there is no directory " + directory + "; create it");
        path = Files.createTempFile(
                directory,
                ".cinnabar-backup-",
                ".partial",
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        Runtime.getRuntime().addShutdownHook(new Thread(this::close));
    }

    Path path() {
        return path;
    }

    void replaceTarget() throws IOException {
        DurableFiles.sync(path);
        DurableFiles.move(path, target);
    }

    /** Removes it, unless it has replaced its target. A signal does the same. */
    @Override
    public void close() {
        var unused = path.toFile().delete();
    }

    private static IOException refused(Path file, String why) {
        return new FileSystemException(file.toString(), null, why);
    }
}
