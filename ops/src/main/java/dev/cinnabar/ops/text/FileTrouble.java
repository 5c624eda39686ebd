package dev.cinnabar.ops.text;

import dev.cinnabar.core.CinnabarException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.Map;

/** Says in a user's words why a file could not be used. */
public final class FileTrouble {
    /** The JDK gives these only as the system's words, which the launcher keeps in English. */
    private static final Map<String, String> REMEDIES = Map.of(
            "No space left", "free some space, or choose another disk",
            "Disk quota exceeded", "free some space, or choose another disk",
            "Read-only file system", "choose a place that can be written to",
            "Is a directory", "name a file",
            "Not a directory", "a file stands where the path needs a directory, so check the path",
            "File name too long", "choose a shorter name",
            "Too many levels of symbolic links", "check where its links lead",
            "Too many open files", "raise the limit, as with `ulimit -n`",
            "Input/output error", "check the disk");

    private FileTrouble() {}

    public static String explain(IOException failure) {
        if (failure instanceof NoSuchFileException) return "there is no such file; check the path";
        if (failure instanceof AccessDeniedException) return "permission denied; check its owner and mode";
        if (failure instanceof NotDirectoryException) return "it is not a directory; check the path";
        String reason = failure instanceof FileSystemException named && named.getReason() != null
                ? named.getReason()
                : CinnabarException.describe(failure);
        for (var remedy : REMEDIES.entrySet()) {
            if (reason.contains(remedy.getKey())) return reason + "; " + remedy.getValue();
        }
        return reason;
    }
}
