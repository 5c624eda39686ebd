package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpServer;
import dev.cinnabar.core.Role;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** What an operator does with delayed rings, and sees of them. Nothing falls due in the ring of an hour. */
@Sandboxed
class RolloutCommandIT {
    private static NodeProcess root;
    private static NodeProcess ring;
    private static NodeProcess proxy;

    @BeforeAll
    static void start(Sandbox sandbox) {
        root = sandbox.node(Role.ROOT, "root").start();
        ring = sandbox.node(Role.REPLICA, "ring")
                .flag("--delay", "1h")
                .following(root)
                .start();
        proxy = sandbox.node(Role.PROXY, "edge").following(ring).start();
        proxy.awaitReady();
        Wait.until("the ring is current", () -> proxy.status().get("lag_ms").isNumber());
    }

    @Test
    void aRingIsListedApartUntilAChangeIsReleased() {
        long index = root.http().put("urgent", "1");

        assertThat(root.ask("wait", "" + index, "--timeout=60s").succeeded().out())
                .containsPattern("(?s)^Not yet due.*\nring .* 1h .* delayed\n  edge .* 1h .* delayed\n")
                .endsWith("3 nodes: 1 fine, 2 delayed\n");
        JsonNode insisted = survey("/v1/wait?delayed=true&timeout=100ms&index=" + index);
        assertThat(insisted.get("verdicts").toString()).isEqualTo("{\"fine\":1,\"behind\":2}");
        assertThat(survey("/v1/verify").get("verdicts").toString()).isEqualTo("{\"fine\":3}");
        assertThat(proxy.status().get("delay_ms").asLong()).isEqualTo(3_600_000);
        assertThat(proxy.metric("cinnabar_delay_seconds")).isEqualTo(3600);

        assertThat(root.ask("rollout", "release").succeeded().out()).isEqualTo("released through index %d\n", index);
        JsonNode awaited = survey("/v1/wait?timeout=20s&index=" + index);
        assertThat(awaited.get("verdicts").toString()).isEqualTo("{\"fine\":3}");
        assertThat(proxy.http().get("/v1/kv/urgent").text()).isEqualTo("1");
    }

    @Test
    void aHoldReachesTheEdgeAheadOfTheLog() {
        long index = root.http().put("suspect", "1");

        assertThat(root.ask("rollout", "hold", "--reason", "5% errors & rising")
                        .succeeded()
                        .out())
                .matches("held since \\S+, at index " + index + ": 5% errors & rising\n");
        Wait.until("the edge hears of it", () -> proxy.status().get("held").asBoolean());
        assertThat(proxy.metric("cinnabar_rollout_held")).isEqualTo(1);
        assertThat(survey("/v1/rollout").get("held_at_index").asLong()).isEqualTo(index);
        assertThat(proxy.ask("rollout", "status").succeeded().out())
                .containsPattern("^held since .*rising\n")
                .containsPattern("\n1h +1 +\\d+ ");

        assertThat(root.ask("rollout", "resume").succeeded().out()).isEqualTo("resumed at index %d\n", index);
        assertThat(root.http()
                        .post("/v1/rollout/resume", "")
                        .json()
                        .get("changed")
                        .asBoolean())
                .isFalse();
    }

    @Test
    void wrongOrdersAreRefused(Sandbox sandbox) {
        Expect.refusal(root.ask("rollout", "hold", "7"), 2, "only `release` takes an index");
        assertThat(root.http().post("/v1/rollout/release?index=999999", "").status())
                .isEqualTo(409);
        assertThat(root.http().post("/v1/rollout/hold?reason=a%0Ab", "").status())
                .isEqualTo(400);
        assertThat(root.http()
                        .post("/v1/rollout/hold?reason=" + "x".repeat(201), "")
                        .status())
                .isEqualTo(400);
        assertThat(ring.http().post("/v1/rollout/hold", "").text()).contains("only a root");
        assertThat(root.status().get("held").asBoolean()).isFalse();

        NodeProcess undelayed = sandbox.node(Role.REPLICA, "undelayed")
                .following(root)
                .flag("--health-url", root.http().url() + "/healthz");
        Expect.refusal(undelayed.start().process().awaitExit(Sandbox.PATIENCE), 2, "add a --delay");
    }

    @Test
    void anUnhealthyRingStandsStillAndThenPassesAChangeWithItsRevert(Sandbox sandbox) throws IOException {
        var status = new AtomicInteger(200);
        HttpServer canary = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        canary.createContext("/", request -> {
            request.sendResponseHeaders(status.get(), -1);
            request.close();
        });
        canary.start();
        NodeProcess gated = sandbox.node(Role.REPLICA, "gated")
                .following(root)
                .flag("--delay", "1ms")
                .flag("--health-url", "http://127.0.0.1:" + canary.getAddress().getPort() + "/?token=secret");
        try {
            long good = root.http().put("app", "good");
            gated.start().awaitIndex(good);
            Wait.until("it is healthy", () -> gated.metric("cinnabar_rollout_healthy") == 1);

            status.set(503);
            gated.awaitProblem("--health-url answers 503");
            long bad = root.http().put("app", "bad");
            Wait.until("it is held", () -> gated.status().get("health").asText().equals("failing"));
            assertThat(gated.http().get("/v1/kv/app").text()).isEqualTo("good");
            assertThat(gated.metric("cinnabar_rollout_healthy")).isZero();
            Wait.until(
                    "the root tells of it",
                    () -> survey("/v1/rollout").toString().contains("answers 503"));
            assertThat(gated.stop().succeeded().err()).doesNotContain("secret");

            long reverted = root.http().put("app", "good");
            status.set(200);
            gated.start().awaitIndex(reverted);
            assertThat(gated.problem()).isEmpty();
            assertThat(gated.stop().succeeded().err())
                    .contains("passed indexes %d to %d as one step".formatted(bad, reverted));
        } finally {
            if (gated.isRunning()) gated.kill();
            canary.stop(0);
        }
    }

    private static JsonNode survey(String target) {
        return root.http().get(target).json();
    }
}
