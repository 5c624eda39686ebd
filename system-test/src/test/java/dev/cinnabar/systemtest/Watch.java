package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;

/** One watch on a plain socket, read only when the test asks. It speaks HTTP/1.0, so the body has no chunks. */
final class Watch implements AutoCloseable {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final Socket socket = new Socket();
    private final BufferedReader in;

    Watch(NodeProcess node, String query) throws IOException {
        socket.setSoTimeout((int) Sandbox.PATIENCE.toMillis());
        socket.connect(new InetSocketAddress(
                node.http().address().host(), node.http().address().port()));
        socket.getOutputStream().write(("GET /v1/watch?" + query + " HTTP/1.0\r\n\r\n").getBytes(UTF_8));
        in = new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
        assertThat(in.readLine()).startsWith("HTTP/1.1 200");
        while (!in.readLine().isEmpty()) {}
        assertThat(next().get("events")).isEmpty();
    }

    /** Null at the end, or if the last line was cut off. */
    JsonNode next() throws IOException {
        String line = in.readLine();
        try {
            return line == null ? null : JSON.readTree(line);
        } catch (JsonProcessingException cut) {
            assertThat(in.readLine()).isNull();
            return null;
        }
    }

    /** The lines with events, until one names {@code index} or a later one. */
    List<JsonNode> through(long index) throws IOException {
        var lines = new ArrayList<JsonNode>();
        while (true) {
            JsonNode line = next();
            assertThat(line != null && line.has("index")).as("%s", line).isTrue();
            if (!line.get("events").isEmpty()) lines.add(line);
            if (line.get("index").asLong() >= index) return lines;
        }
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
