package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Role;
import java.util.HashMap;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A data centre of real processes, configured by its flags. */
@Sandboxed
class CachingIT {
    private static String tier(NodeProcess node, String key) {
        Http.Reply reply = node.http().get("/v1/kv/" + key);
        return reply.status() == 200
                ? reply.headers().firstValue("Cinnabar-Tier").orElseThrow()
                : "HTTP " + reply.status();
    }

    private static long fill(NodeProcess root, int count) {
        var values = new HashMap<String, String>();
        for (int i = 0; i < count; i++) values.put("k" + i, "%01000d".formatted(i));
        return root.http().putAll(values).json().get("index").asLong();
    }

    @Test
    void aStandbyTakesOverAndAProxyOutlivesThemAll(Sandbox sandbox) {
        NodeProcess root = sandbox.node(Role.ROOT, "root").start();
        NodeProcess first = sandbox.node(Role.RELAY, "first");
        NodeProcess second = sandbox.node(Role.RELAY, "second");
        for (NodeProcess relay : List.of(first, second))
            relay.following(root, first, second).flag("--active-relays", 1).flag("--shards", 4);
        long index = fill(root.awaitReady(), 101);
        first.start().awaitIndex(index);
        second.start();
        NodeProcess proxy = sandbox.node(Role.PROXY, "proxy")
                .following(first)
                .flag("--cache-size", "40KB")
                .start()
                .awaitIndex(index);
        Wait.until(
                "the proxy has learnt of the standby",
                () -> proxy.status().get("standby_relays").size() == 1);
        assertThat(second.awaitIndex(index).status().get("active").asBoolean()).isFalse();
        assertThat(first.status().get("uncovered_shards"))
                .as("three hosts cannot hold four shards")
                .isNotEmpty();
        assertThat(List.of(tier(proxy, "k0"), tier(proxy, "k0"))).containsExactly("l3", "l1");

        first.kill();

        Wait.until(
                "the standby is active",
                () -> proxy.status()
                        .get("active_relays")
                        .toString()
                        .contains(second.peer().toString()));
        for (int i = 1; i < 100; i++) assertThat(tier(proxy, "k" + i)).isEqualTo("l3");
        assertThat(proxy.status().get("cache_bytes").asLong()).isBetween(35_000L, 40_000L);
        assertThat(tier(proxy, "k1")).as("evicted here, and kept by the relay").isEqualTo("l2");
        assertThat(proxy.http().get("/metrics").text())
                .containsPattern("cinnabar_reads_total\\{.*tier=\"l3\".*} 100")
                .containsPattern("cinnabar_load_seconds_count\\{.*tier=\"l2\".*} 1")
                .containsPattern("cinnabar_cache_evictions_total\\{cause=\"size\".*} [1-9]")
                .contains("cinnabar_cache_bytes{");

        List.of(root, second, proxy).forEach(NodeProcess::kill);
        proxy.start().awaitReady();

        assertThat(List.of(tier(proxy, "k1"), tier(proxy, "k100"), tier(proxy, "absent")))
                .containsExactly("l1", "HTTP 503", "HTTP 404");
        assertThat(proxy.http().get("/v1/list").json().get("items")).hasSize(101);
    }

    @Test
    void valuesExpireByTheirFlags(Sandbox sandbox) {
        NodeProcess root = sandbox.node(Role.ROOT, "root").start();
        NodeProcess proxy = sandbox.node(Role.PROXY, "proxy")
                .following(root)
                .flag("--recent-window", "1h")
                .start()
                .awaitReady();
        proxy.awaitIndex(fill(root, 10));
        assertThat(tier(proxy, "k0")).as("recently written").isEqualTo("l1");
        proxy.stop().succeeded();

        proxy.flag("--recent-window", "0s").start().awaitReady();
        Wait.until(
                "only the value that was read is left",
                () -> proxy.status().get("values_held").asLong() == 1);
        proxy.stop().succeeded();

        proxy.flag("--retention", "1s").start().awaitReady();
        Wait.until("it has gone too", () -> proxy.status().get("values_held").asLong() == 0);
    }
}
