package dev.cinnabar.store.files;

import static java.util.Map.entry;

import dev.cinnabar.core.CinnabarException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.Map;

/** Says in a user's words why a file could not be used. */
public final class FileTrouble {
    /** By words of the reason. The JDK gives most only as the system's own, which the launcher keeps in English. */
    private static final Map<String, String> REMEDIES = Map.ofEntries(
            entry("there is no such file", "check the path"),
            entry("permission denied", "check its owner and mode"),
            entry("it is not a directory", "check the path"),
            entry("No space left", "free some space, or choose another disk"),
            entry("Disk quota exceeded", "free some space, or choose another disk"),
            entry("Read-only file system", "choose a place that can be written to"),
            entry("Is a directory", "name a file"),
            entry("Not a directory", "a file stands where the path needs a directory, so check the path"),
            entry("File name too long", "choose a shorter name"),
            entry("Too many levels of symbolic links", "check where its links lead"),
            entry("Too many open files", "raise the limit, as with `ulimit -n`"),
            entry("Input/output error", "check the disk"));

    private FileTrouble() {}

    /** The reason, and its remedy if one is known. */
    public static String explain(IOException failure) {
        String reason = reason(failure);
        for (var remedy : REMEDIES.entrySet()) {
            if (reason.contains(remedy.getKey())) return reason + "; " + remedy.getValue();
        }
        return reason;
    }

    /** For a caller that has a better remedy. It does not name the file. */
    public static String reason(IOException failure) {
        if (failure instanceof NoSuchFileException) return "there is no such file";
        if (failure instanceof AccessDeniedException) return "permission denied";
        if (failure instanceof NotDirectoryException) return "it is not a directory";
        return failure instanceof FileSystemException named && named.getReason() != null
                ? named.getReason()
                : CinnabarException.describe(failure);
    }
}
