package dev.cinnabar.replication.net;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.GroupPrincipal;
import org.jspecify.annotations.Nullable;

/**
 * Who may connect to a Unix socket, which takes write permission.
 *
 * @param mode as for chmod; null leaves it to the umask, or with a group means 0660
 * @param group null leaves it as the system makes it
 */
public record SocketAccess(@Nullable Integer mode, @Nullable GroupPrincipal group) {
    public static final SocketAccess BY_UMASK = new SocketAccess(null, null);

    private static final int OWNER_AND_GROUP = 0b110_110_000;

    void applyTo(Path socket) throws IOException {
        if (group != null) {
            try {
                Files.setAttribute(socket, "posix:group", group);
            } catch (FileSystemException e) {
                throw new IOException(
                        "cannot give it to the group %s (%s); add this user to that group"
                                .formatted(group.getName(), e.getReason()),
                        e);
            }
        }
        Files.setAttribute(socket, "unix:mode", mode == null ? OWNER_AND_GROUP : mode);
    }
}
