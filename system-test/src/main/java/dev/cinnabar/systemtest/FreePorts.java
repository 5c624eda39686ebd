package dev.cinnabar.systemtest;

import dev.cinnabar.core.Address;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Loopback addresses that nothing listens on. They lie below the range from which the kernel gives
 * ports to outgoing connections, so that none is taken while its node is down for a restart.
 */
public final class FreePorts {
    private static final int COUNT = 10_000;

    /** Each of the two JVMs that run tests has a range of its own. */
    private static final int FIRST = 12_000 + Integer.getInteger("cinnabar.fork", 0) % 2 * COUNT;
    /** A random start keeps builds that run side by side apart. */
    private static final AtomicInteger NEXT =
            new AtomicInteger(ThreadLocalRandom.current().nextInt(COUNT));

    private FreePorts() {}

    public static Address.Tcp next() {
        for (int tries = 0; tries < COUNT; tries++) {
            int port = FIRST + NEXT.getAndIncrement() % COUNT;
            if (isFree(port)) return new Address.Tcp("127.0.0.1", port);
        }
        throw new IllegalStateException("no loopback port is free");
    }

    private static boolean isFree(int port) {
        try (var probe = new ServerSocket()) {
            probe.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
            return true;
        } catch (IOException e) {
            return false;
        }
    }
}
