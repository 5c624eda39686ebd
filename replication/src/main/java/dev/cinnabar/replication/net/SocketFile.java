package dev.cinnabar.replication.net;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Guards the path of a Unix socket. Binding replaces whatever is there, so this first makes sure
 * that it is nothing, or a socket whose process has died.
 */
final class SocketFile {
    /** The size of {@code sun_path} on Linux, less its terminator and a byte that the JDK keeps. */
    private static final int PATH_BYTES_MAX = 106;

    private static final int TYPE_MASK = 0xf000;
    private static final int TYPE_SOCKET = 0xc000;
    private static final Logger LOG = LoggerFactory.getLogger(SocketFile.class);

    private SocketFile() {}

    /**
     * Makes the socket with {@code bind}. One with permissions of its own is made in a directory that only this user can
     * enter and then moved into place, so that nobody can connect before they hold. So is one that may be handed over:
     * the move replaces a predecessor's in one step, and closing it later leaves a successor's alone.
     */
    static Listener create(Address.Unix address, SocketAccess access, Tenure tenure, Function<Path, Listener> bind) {
        Path path = address.path();
        requireShort(address, path);
        claim(address, tenure);
        if (access.equals(SocketAccess.BY_UMASK) && tenure == Tenure.SOLE) return bind.apply(path);
        Path hidden = path.resolveSibling(
                ".%06x".formatted(ThreadLocalRandom.current().nextInt(1 << 24)));
        Path draft = hidden.resolve("s");
        requireShort(address, draft);
        try {
            Files.createDirectory(
                    hidden, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
        } catch (IOException e) {
            throw Listener.cannotListen(address, "cannot write in its directory (" + e + "); check its owner and mode");
        }
        try {
            return publish(bind.apply(draft), draft, address, access);
        } finally {
            draft.toFile().delete();
            hidden.toFile().delete();
        }
    }

    private static Listener publish(Listener listener, Path draft, Address.Unix address, SocketAccess access) {
        try {
            if (!access.equals(SocketAccess.BY_UMASK)) access.applyTo(draft);
            Files.move(draft, address.path(), StandardCopyOption.ATOMIC_MOVE);
            return listener;
        } catch (IOException e) {
            listener.close();
            throw Listener.cannotListen(address, CinnabarException.describe(e));
        }
    }

    private static void requireShort(Address.Unix address, Path path) {
        int excess = path.toString().getBytes(UTF_8).length - PATH_BYTES_MAX;
        if (excess <= 0) return;
        throw Listener.cannotListen(
                address, "its path is " + excess + " bytes too long for a socket; choose a shorter one");
    }

    private static void claim(Address.Unix address, Tenure tenure) {
        Path path = address.path();
        Path parent = path.toAbsolutePath().getParent();
        if (parent == null || !Files.isDirectory(parent)) {
            throw Listener.cannotListen(address, "its directory does not exist; create it first");
        }
        if (!Files.exists(path, LinkOption.NOFOLLOW_LINKS)) return;
        try {
            if (!isSocket(path))
                throw Listener.cannotListen(
                        address, "a file that is not a socket is there; move it or choose another path");
            if (tenure == Tenure.SUCCESSOR) return;
            if (!isDead(path))
                throw Listener.cannotListen(address, "it is in use; stop what listens there or choose another path");
            Files.delete(path);
        } catch (IOException e) {
            throw Listener.cannotListen(address, "the old socket cannot be removed (" + e + "); check its owner");
        }
    }

    static void removeIfDead(Path path) {
        try {
            if (Files.exists(path, LinkOption.NOFOLLOW_LINKS) && isSocket(path) && isDead(path)) Files.delete(path);
        } catch (IOException e) {
            LOG.warn("cannot remove the socket {}: {}", path, e.toString());
        }
    }

    private static boolean isSocket(Path path) throws IOException {
        return ((int) Files.getAttribute(path, "unix:mode", LinkOption.NOFOLLOW_LINKS) & TYPE_MASK) == TYPE_SOCKET;
    }

    /** Only a refusal proves it: a full backlog or a denied permission may hide a live listener. */
    private static boolean isDead(Path path) {
        try (var probe = SocketChannel.open(StandardProtocolFamily.UNIX)) {
            probe.configureBlocking(false);
            probe.connect(UnixDomainSocketAddress.of(path));
            return false;
        } catch (IOException e) {
            return e instanceof ConnectException;
        }
    }
}
