package dev.cinnabar.gateway.kt;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.gateway.Gateways;
import dev.cinnabar.gateway.MemoryNode;
import dev.cinnabar.gateway.Wire;
import dev.cinnabar.gateway.http.HttpGateway;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.List;

/** A node in memory behind the Kyoto Tycoon dialect, for requests that are small enough to need no other thread. */
final class Tycoon {
    static final String TSV = "text/tab-separated-values";

    final MemoryNode node;
    final MeterRegistry meters = new SimpleMeterRegistry();
    final HttpGateway gateway;

    Tycoon(Role role) {
        node = new MemoryNode(role);
        gateway = new HttpGateway(node, new KyotoTycoon(node, "1.2.3"), Gateways.OPEN_LOOPBACK, meters);
    }

    Tycoon put(String key, String value) {
        return put(key, value, 0);
    }

    Tycoon put(String key, String value, long deadlineMillis) {
        Op put = Op.Put.of(Key.of(Wire.bytes(key)), Wire.bytes(value), 0, deadlineMillis);
        node.write(new WriteRequest(List.of(), List.of(put))).join();
        return this;
    }

    Answer ask(String request) {
        EmbeddedChannel channel = Wire.open(gateway::serve);
        String response = Wire.say(channel, request);
        channel.finishAndReleaseAll();
        return Answer.of(response);
    }

    Answer rest(String methodAndPath, String body, String... headers) {
        return ask(request(methodAndPath, body, headers));
    }

    Answer rpc(String procedure, String body) {
        return rpc(procedure, TSV, body);
    }

    Answer rpc(String procedure, String type, String body) {
        return rest("POST /rpc/" + procedure, body, "Content-Type: " + type);
    }

    static String request(String methodAndPath, String body, String... headers) {
        var request = new StringBuilder(methodAndPath).append(" HTTP/1.1\r\n");
        for (String header : headers) request.append(header).append("\r\n");
        return request + "Content-Length: " + body.length() + "\r\n\r\n" + body;
    }
}
