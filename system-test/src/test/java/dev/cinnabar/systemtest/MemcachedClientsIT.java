package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import net.spy.memcached.ConnectionFactoryBuilder;
import net.spy.memcached.ConnectionFactoryBuilder.Protocol;
import net.spy.memcached.MemcachedClient;
import net.spy.memcached.internal.OperationFuture;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Unmodified memcached clients read from proxies that hold no value until it is asked for. */
@Sandboxed
class MemcachedClientsIT {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final Address.Tcp PORT = FreePorts.next();

    private static NodeProcess root;
    private static NodeProcess onSocket;
    private static NodeProcess onPort;

    @BeforeAll
    static void start(Sandbox sandbox) {
        root = sandbox.node(Role.ROOT, "root").start();
        onSocket = proxy(sandbox, "on-socket").start();
        onPort = proxy(sandbox, "on-port").flag("--memcached", PORT).start();
        List.of(root, onSocket, onPort).forEach(NodeProcess::awaitReady);
    }

    private static NodeProcess proxy(Sandbox sandbox, String name) {
        return sandbox.node(Role.PROXY, name).following(root).flag("--recent-window", "0s");
    }

    /** Enough for a multi-get to span several packets. */
    private static Map<String, String> write(String prefix) {
        var values = new LinkedHashMap<String, String>();
        values.put(prefix + "/plain", "on");
        values.put(prefix + "/empty", "");
        values.put(prefix + "/framing", "\r\nEND\r\n\0é");
        values.put(prefix + "/large", "0123456789".repeat(100_000));
        for (int i = 0; i < 100; i++) values.put(prefix + "/" + "k".repeat(200) + i, "value " + i);
        long index = root.http().putAll(values).json().get("index").asLong();
        onSocket.awaitIndex(index);
        onPort.awaitIndex(index);
        return values;
    }

    private static List<String> withAbsentKeys(Map<String, String> values) {
        var keys = new ArrayList<>(values.keySet());
        keys.add(1, "absent");
        keys.add("absent-too");
        return keys;
    }

    private static String base64(String value) {
        return Base64.getEncoder().encodeToString(value.getBytes(UTF_8));
    }

    private static JsonNode output(Outcome script) throws IOException {
        return JSON.readTree(script.succeeded().out());
    }

    private static MemcachedClient spymemcached(Protocol protocol) throws IOException {
        return new MemcachedClient(
                new ConnectionFactoryBuilder()
                        .setProtocol(protocol)
                        .setOpTimeout(Sandbox.PATIENCE.toMillis())
                        .setMaxReconnectDelay(1)
                        .setDaemon(true)
                        .build(),
                List.of(new InetSocketAddress(PORT.host(), PORT.port())));
    }

    @ParameterizedTest
    @EnumSource
    void aClientReadsAndIsRefusedAWrite(ScriptedClient client, Sandbox sandbox) throws IOException {
        Map<String, String> values = write(client.name());
        ObjectNode all = JSON.createObjectNode();
        values.forEach((key, value) -> all.put(key, base64(value)));

        JsonNode read = output(client.reading(sandbox, onSocket.socket().path(), withAbsentKeys(values))
                .run());

        assertThat(read.get("all")).isEqualTo(all);
        assertThat(read.get("each")).isEqualTo(all.deepCopy().putNull("absent").putNull("absent-too"));
        assertThat(read.get("write").asText()).isEqualTo("error");
        assertThat(read.get("again").asText()).isEqualTo(base64("on"));
    }

    @ParameterizedTest
    @EnumSource
    void spymemcachedReadsAndIsRefusedAWrite(Protocol protocol) throws IOException {
        Map<String, String> values = write("spy-" + protocol);
        String plain = "spy-" + protocol + "/plain";
        MemcachedClient client = spymemcached(protocol);
        try {
            assertThat(client.getBulk(withAbsentKeys(values))).isEqualTo(values);
            values.forEach((key, value) -> assertThat(client.get(key)).isEqualTo(value));
            assertThat(client.get("absent")).isNull();
            assertThat(client.gets(plain).getCas())
                    .isEqualTo(root.status().get("index").asLong());
            assertThat(client.getVersions()).containsValue("1.6.18-cinnabar");
            assertThat(client.getStats().values())
                    .singleElement()
                    .satisfies(stats -> assertThat(stats).containsEntry("cinnabar_role", "proxy"));
            OperationFuture<Boolean> write = client.set(plain, 0, "off");
            if (protocol == Protocol.TEXT) assertThatThrownBy(write::get).hasMessageContaining("read-only");
            else assertThat(write.getStatus().getMessage()).contains("read-only");
        } finally {
            client.shutdown();
        }
    }

    /** Holds each row of the table in docs/memcached.md, the unwelcome ones too. */
    @Test
    void whatEachClientMakesOfAValueThatCannotBeReached(Sandbox sandbox) throws IOException {
        onPort.awaitIndex(root.http()
                .putAll(Map.of("held", "1", "far", "2"))
                .json()
                .get("index")
                .asLong());
        assertThat(onPort.http().get("/v1/kv/held").text()).isEqualTo("1");
        // The failure is each client's first read, where libmemcached is at its worst.
        List<String> keys = List.of("far", "held");
        var seen = new LinkedHashMap<Object, String>();
        Child dalli;
        root.kill();
        try {
            for (ScriptedClient client : ScriptedClient.values()) {
                if (client == ScriptedClient.DALLI) continue;
                JsonNode read = output(client.reading(sandbox, PORT, keys).run());
                seen.put(client, read.at("/each/far").asText() + ", " + describe(read.get("all")));
            }
            for (Protocol protocol : Protocol.values()) {
                seen.put(
                        protocol,
                        spy(protocol, client -> client.get("far")) + ", "
                                + spy(protocol, client -> client.getBulk(keys)));
            }
            double before = failures();
            dalli = ScriptedClient.DALLI.reading(sandbox, PORT, keys).start();
            Wait.until("dalli has tried its multi-get twice", () -> failures() >= before + 3 || !dalli.isAlive());
        } finally {
            root.start().awaitReady();
            onSocket.awaitUpstream(root);
            onPort.awaitUpstream(root);
        }
        JsonNode retried = output(dalli.awaitExit(Sandbox.PATIENCE));

        assertThat(retried.at("/each/far").asText()).isEqualTo("error");
        assertThat(retried.get("all")).isEqualTo(JSON.valueToTree(Map.of("held", base64("1"), "far", base64("2"))));
        assertThat(seen)
                .isEqualTo(Map.of(
                        ScriptedClient.PYMEMCACHE, "error, error",
                        ScriptedClient.PHP_BINARY, "error, error",
                        ScriptedClient.PYLIBMC_BINARY, "error, nothing",
                        ScriptedClient.PHP_TEXT, "null, nothing",
                        ScriptedClient.PYLIBMC_TEXT, "null, nothing",
                        Protocol.TEXT, "error, error",
                        Protocol.BINARY, "error, error"));
    }

    private static String describe(JsonNode all) {
        return all.isTextual() ? all.asText() : all.isEmpty() ? "nothing" : all.toString();
    }

    private static String spy(Protocol protocol, Function<MemcachedClient, Object> read) throws IOException {
        MemcachedClient client = spymemcached(protocol);
        try {
            return String.valueOf(read.apply(client));
        } catch (RuntimeException failed) {
            return "error";
        } finally {
            client.shutdown();
        }
    }

    private static double failures() {
        return onPort.metric("cinnabar_memcached_errors_total{cause=\"server\"}");
    }
}
