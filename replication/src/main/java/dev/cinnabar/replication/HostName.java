package dev.cinnabar.replication;

import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;

/** The name of a node that was given none. */
public final class HostName {
    private static final Path KERNEL = Path.of("/proc/sys/kernel/hostname");

    private HostName() {}

    /** The kernel is asked first, because Java's own way needs DNS, which may be waiting for this node. */
    public static String find() throws IOException {
        return Files.exists(KERNEL)
                ? Files.readAllLines(KERNEL).get(0)
                : InetAddress.getLocalHost().getHostName();
    }
}
