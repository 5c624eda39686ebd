package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Address;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

@Sandboxed
class DevIT {
    @Test
    void startsEverythingStopsCleanlyAndKeepsItsData(Sandbox sandbox) throws IOException {
        Child first = dev(sandbox);
        assertThat(first.out().lines().filter(line -> line.startsWith("listening ")))
                .map(line -> line.replaceAll("127\\.0\\.0\\.1:[1-9]\\d*", "ADDR"))
                .containsExactly(
                        "listening role=root http=ADDR peer=ADDR",
                        "listening role=replica http=ADDR peer=ADDR",
                        "listening role=relay http=ADDR peer=ADDR",
                        "listening role=proxy http=ADDR memcached=unix:cinnabar-dev/memcached.sock",
                        "listening role=proxy http=ADDR");
        List<Http> nodes = nodes(first);
        assertThat(nodes).allMatch(node -> node.get("/readyz").status() == 200);

        assertThat(sandbox.shell(offered(first, " put ")).run().succeeded().out())
                .isEqualTo("index=1 changed=true\n");
        for (Http node : nodes) {
            assertThat(node.get("/v1/kv/greeting?consistent=true&timeout=60s").text())
                    .isEqualTo("hello");
            assertThat(node.get("/metrics").text()).contains("jvm_memory_used_bytes", "cinnabar_");
        }
        assertThat(sandbox.shell(offered(first, " get ")).run().succeeded().out())
                .isEqualTo("hello");
        var socket = new Address.Unix(sandbox.path("cinnabar-dev/memcached.sock"));
        try (var memcached = new Memcached(socket)) {
            assertThat(memcached.get(List.of("greeting", "absent")))
                    .isEqualTo(Map.of("greeting", new Memcached.Value("hello", 0, 1)));
        }
        String database = nodes.get(0).status().get("database").asText();

        Outcome stopped = first.terminate();
        assertThat(stopped.status()).isZero();
        Expect.noStackTrace(stopped.err());
        assertThat(socket.path()).doesNotExist();

        nodes = nodes(dev(sandbox));
        assertThat(nodes.get(0).put("second", "run")).isEqualTo(2);
        for (Http node : nodes) {
            assertThat(node.get("/v1/kv/greeting?min_index=2&timeout=60s&database=" + database)
                            .text())
                    .isEqualTo("hello");
        }
    }

    private static Child dev(Sandbox sandbox) {
        Child dev = sandbox.cinnabar("dev", "--http", "127.0.0.1:0", "--edge-http", "127.0.0.1:0")
                .start();
        dev.awaitOutput("Ctrl-C");
        return dev;
    }

    private static List<Http> nodes(Child dev) {
        return Pattern.compile(" http=(\\S+)")
                .matcher(dev.out())
                .results()
                .map(match -> new Http(Address.Tcp.parse(match.group(1))))
                .toList();
    }

    /** The command to try that has this word. */
    private static String offered(Child dev, String word) {
        return dev.out()
                .lines()
                .filter(line -> line.startsWith("  ") && line.contains(word))
                .findFirst()
                .orElseThrow();
    }
}
