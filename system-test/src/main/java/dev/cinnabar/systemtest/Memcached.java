package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Address;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;

/** One connection that speaks memcached's text protocol. It shares no code with the server. */
public final class Memcached implements AutoCloseable {
    /** A node's answer that it cannot get a value now. The connection is still good. */
    public static final class ServerError extends IOException {
        private static final long serialVersionUID = 1;

        ServerError(String line) {
            super(line);
        }
    }

    public record Value(String text, long flags, long version) {}

    private final SocketChannel channel;
    private final InputStream in;

    public Memcached(Address.Unix socket) throws IOException {
        channel = SocketChannel.open(UnixDomainSocketAddress.of(socket.path()));
        in = new BufferedInputStream(Channels.newInputStream(channel));
    }

    /** The keys that are present, from one {@code gets}. */
    public Map<String, Value> get(Collection<String> keys) throws IOException {
        var values = new HashMap<String, Value>();
        for (String line = ask("gets " + String.join(" ", keys)); !line.equals("END"); line = readLine()) {
            if (line.startsWith("SERVER_ERROR")) throw new ServerError(line);
            String[] words = line.split(" ", -1);
            if (words.length != 5 || !words[0].equals("VALUE")) throw new IllegalStateException("unexpected: " + line);
            String text = new String(in.readNBytes(Integer.parseInt(words[3])), UTF_8);
            if (!readLine().isEmpty()) throw new IllegalStateException("a value is longer than its line says: " + line);
            values.put(words[1], new Value(text, Long.parseLong(words[2]), Long.parseLong(words[4])));
        }
        return values;
    }

    /** Sends a command, and returns the first line of its answer. */
    public String ask(String command) throws IOException {
        ByteBuffer bytes = UTF_8.encode(command + "\r\n");
        while (bytes.hasRemaining()) channel.write(bytes);
        return readLine();
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }

    private String readLine() throws IOException {
        var line = new ByteArrayOutputStream();
        for (int b; (b = in.read()) != '\n'; ) {
            if (b < 0) throw new EOFException("the node closed the connection");
            if (b != '\r') line.write(b);
        }
        return line.toString(UTF_8);
    }
}
