package dev.cinnabar.ops.tls;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.store.files.FileTrouble;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A directory with {@code NAME.pem} and {@code NAME.key} for each certificate. Nothing in it is ever replaced. */
record CertificateFiles(Path directory) {
    static final String CA = "ca";

    Path certificate(String name) {
        return directory.resolve(name + ".pem");
    }

    Path key(String name) {
        return directory.resolve(name + ".key");
    }

    /** Either file counts. */
    boolean has(String name) {
        return Files.exists(certificate(name), LinkOption.NOFOLLOW_LINKS)
                || Files.exists(key(name), LinkOption.NOFOLLOW_LINKS);
    }

    /** Writes all of them, or leaves none. */
    void add(Map<String, Authority.Issued> byName) {
        var made = new ArrayList<Path>();
        try {
            if (!Files.isDirectory(directory)) Files.createDirectories(directory);
            for (var entry : byName.entrySet()) {
                create(key(entry.getKey()), "rw-------", entry.getValue().key(), made);
                create(
                        certificate(entry.getKey()),
                        "rw-r--r--",
                        entry.getValue().certificate(),
                        made);
            }
        } catch (IOException e) {
            made.forEach(file -> file.toFile().delete());
            String why = e instanceof FileAlreadyExistsException taken
                    ? taken.getFile() + " is in the way; move it, or choose another --dir"
                    : FileTrouble.explain(e);
            throw new CinnabarException(ErrorCode.UNAVAILABLE, "cannot write to " + directory + ": " + why, e);
        }
    }

    private static void create(Path file, String mode, String text, List<Path> made) throws IOException {
        var permissions = PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(mode));
        try (OutputStream out =
                Channels.newOutputStream(Files.newByteChannel(file, Set.of(CREATE_NEW, WRITE, SYNC), permissions))) {
            made.add(file);
            out.write(text.getBytes(US_ASCII));
        }
    }
}
