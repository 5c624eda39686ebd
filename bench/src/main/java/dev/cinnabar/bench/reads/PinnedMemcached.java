package dev.cinnabar.bench.reads;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.rig.Processes;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Tool;
import dev.cinnabar.core.Address;
import dev.cinnabar.systemtest.Child;
import dev.cinnabar.systemtest.Memcached;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.Wait;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;

/** memcached on the server's core, with one worker thread for that one core, and room for all its data. */
final class PinnedMemcached {
    static final String LABEL = "memcached";

    private static final long BYTES_PER_ITEM_MAX = 512;

    private PinnedMemcached() {}

    /** Starts one that holds the first {@code keys} of {@link Data}, and returns its socket. */
    static Address.Unix start(Rig rig, int keys) throws Exception {
        Sandbox sandbox = rig.sandbox();
        String memcached = Tool.MEMCACHED.command();
        rig.mention(sandbox.command(memcached, "-V").run().succeeded().out().strip());
        rig.say("giving memcached " + Data.keys(keys));
        var socket = new Address.Unix(sandbox.path("memcached.sock"));
        Child server = sandbox.command(rig.cores().server())
                .with(memcached, "-s", socket.path().toString(), "-u", System.getProperty("user.name"))
                .with("-t", "1", "-m", String.valueOf(64 + keys * BYTES_PER_ITEM_MAX / (1 << 20)))
                .start();
        Wait.until("memcached listens", () -> answers(socket));
        load(socket, keys);
        // It grows its hash table in the background.
        Processes.awaitQuiet(server);
        return socket;
    }

    private static boolean answers(Address.Unix socket) {
        try (var client = new Memcached(socket)) {
            return client.ask("version").startsWith("VERSION");
        } catch (IOException e) {
            return false;
        }
    }

    private static void load(Address.Unix socket, int keys) throws IOException {
        try (var channel = SocketChannel.open(UnixDomainSocketAddress.of(socket.path()))) {
            OutputStream out = new BufferedOutputStream(Channels.newOutputStream(channel), 1 << 16);
            for (int number = 0; number < keys; number++) {
                String set = "set " + Data.keyText(number) + " 0 0 " + Data.VALUE_BYTES + " noreply\r\n";
                out.write((set + Data.valueText(number) + "\r\n").getBytes(UTF_8));
            }
            out.write("mn\r\n".getBytes(UTF_8));
            out.flush();
            String reply = new String(Channels.newInputStream(channel).readNBytes(4), UTF_8);
            if (!reply.equals("MN\r\n")) throw new IllegalStateException("memcached refused a value");
        }
    }
}
