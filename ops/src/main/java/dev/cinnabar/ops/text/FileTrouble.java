package dev.cinnabar.ops.text;

import dev.cinnabar.core.CinnabarException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** Says in a user's words why a file could not be used. */
public final class FileTrouble {
    private FileTrouble() {}

    public static String explain(IOException failure) {
        if (failure instanceof NoSuchFileException) return "there is no such file; check the path";
        if (failure instanceof AccessDeniedException) return "permission denied; check its owner and mode";
        if (failure instanceof FileSystemException named && named.getReason() != null) return named.getReason();
        return CinnabarException.describe(failure);
    }
}
