package dev.cinnabar.bridge.kt;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;

/** Connects to a master, whose one port speaks both of its protocols. */
final class Sockets {
    /** Before it accepts a follower, a master reads a file of its log up to the timestamp. */
    static final Duration SILENCE_MAX = Duration.ofSeconds(60);

    private static final int CONNECT_MILLIS = 5000;

    private Sockets() {}

    /** Resolves the name anew. */
    static Socket to(Address.Tcp master) throws IOException {
        var socket = new Socket();
        try {
            socket.setTcpNoDelay(true);
            socket.setSoTimeout((int) SILENCE_MAX.toMillis());
            socket.connect(new InetSocketAddress(master.host(), master.port()), CONNECT_MILLIS);
            return socket;
        } catch (IOException e) {
            socket.close();
            throw new IOException("cannot connect to " + master + " (" + CinnabarException.describe(e) + ")", e);
        }
    }

    static CinnabarException notAMaster(Address.Tcp address) {
        return new CinnabarException(
                ErrorCode.BAD_REQUEST,
                address + " does not answer as Kyoto Tycoon does; give --upstream the master's own port, usually 1978");
    }

    static CinnabarException noLog(Address.Tcp master) {
        return new CinnabarException(
                ErrorCode.CONFLICT,
                master + " has no update log to follow; start ktserver with -ulog DIR and -sid NUMBER");
    }
}
