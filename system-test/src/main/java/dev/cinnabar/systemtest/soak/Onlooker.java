package dev.cinnabar.systemtest.soak;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.cinnabar.core.Address;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Sandbox;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.util.HashMap;
import java.util.Map;

/** Keeps a copy of the keys under a prefix, by watching one node. */
final class Onlooker implements AutoCloseable {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final NodeProcess node;
    private final Map<String, String> copy;
    private final Socket socket;
    private final BufferedReader lines;
    private long index;

    /** {@code known} is how those keys are at {@code index}. */
    Onlooker(NodeProcess node, String prefix, Map<String, String> known, long index) throws IOException {
        this.node = node;
        this.index = index;
        copy = new HashMap<>(known);
        Address.Tcp address = node.awaitIndex(index).http().address();
        socket = new Socket(address.host(), address.port());
        socket.setSoTimeout((int) Sandbox.PATIENCE.toMillis());
        // HTTP/1.0, so that the body has no chunks.
        String request = "GET /v1/watch?prefix=%s&after=%d HTTP/1.0\r\n\r\n".formatted(prefix, index);
        socket.getOutputStream().write(request.getBytes(UTF_8));
        lines = new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
        String line = readLine();
        if (!line.contains(" 200 ")) throw new IllegalStateException(node + " refused a watch: " + line);
        while (!line.isEmpty()) line = readLine();
    }

    /** Reads on to that index, and fails unless its copy is then as expected. */
    void expect(long through, Map<String, String> expected) throws IOException {
        while (index < through) {
            JsonNode line = JSON.readTree(readLine());
            if (line.path("index").asLong(-1) < index)
                throw new IllegalStateException("after index " + index + ", the watch at " + node + " said " + line);
            index = line.get("index").asLong();
            for (JsonNode event : line.get("events")) {
                if (event.has("value"))
                    copy.put(event.get("key").asText(), event.get("value").asText());
                else copy.remove(event.get("key").asText());
            }
        }
        if (!copy.equals(expected))
            throw new IllegalStateException("the watch at " + node + " does not add up to index " + through);
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private String readLine() throws IOException {
        String line = lines.readLine();
        if (line == null) throw new IllegalStateException(node + " ended a watch at index " + index);
        return line;
    }
}
