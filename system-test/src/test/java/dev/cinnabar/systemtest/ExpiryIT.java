package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Role;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** Deadlines and repeated writes, across the loss of a leader and jumps of its clock. */
@Sandboxed
class ExpiryIT {
    @Test
    void aNewLeaderExpiresKeysAndRemembersAnswers(Sandbox sandbox) {
        Cluster cluster = Cluster.plan(sandbox, 3).startRoots();
        NodeProcess replica = cluster.replica().start().awaitReady();
        NodeProcess leader = cluster.leader();
        Http survivor = cluster.rootsOtherThan(leader).get(0).http();
        String first = leader.http()
                .with("Idempotency-Key", "once")
                .send("PUT", "/v1/kv/counted", new byte[1])
                .text();
        leader.http().put("counted", "later");
        long startNanos = System.nanoTime();
        leader.http().post("/v1/txn", """
                {"ops":[{"op":"put","key":"renewed","value":"v","ttl":"4s"},{"op":"put","key":"lease","value":"v","ttl":"4s"}]}""").json();
        long index = leader.http().put("renewed?ttl=1h", "v");
        leader.kill();

        replica.awaitIndex(index);
        Wait.until("the lease expires", () -> replica.http().get("/v1/kv/lease").status() == 404);
        assertThat(Duration.ofNanos(System.nanoTime() - startNanos)).isGreaterThan(Duration.ofMillis(3900));
        assertThat(replica.http().get("/v1/kv/renewed").text()).isEqualTo("v");
        assertThat(replica.status().get("index").asLong()).isEqualTo(index + 1);

        Wait.until(
                "a leader is back",
                () -> survivor.get("/v1/kv/counted?consistent=true").status() == 200);
        Http repeating = survivor.with("Idempotency-Key", "once");
        assertThat(repeating.send("PUT", "/v1/kv/counted", new byte[1]).text()).isEqualTo(first);
        assertThat(repeating.send("PUT", "/v1/kv/counted", new byte[2]).status())
                .isEqualTo(409);
        assertThat(survivor.get("/v1/kv/counted").text()).isEqualTo("later");
    }

    @Test
    void aJumpOfTheClockNeitherHastensNorDelaysExpiry(Sandbox sandbox) throws IOException {
        Optional<String> library = FakeClock.library(sandbox);
        if (library.isEmpty()) Expect.lacking("libfaketime is not installed");
        NodeProcess root = sandbox.node(Role.ROOT, "jumping");
        var clock = new FakeClock(root, library.orElseThrow());
        root.start().awaitReady();
        root.http().put("long?ttl=1h", "v");

        clock.set(Duration.ofDays(2));
        root.process().awaitLog("wall clock has moved by 17");
        root.http().put("short?ttl=3s", "v");
        clock.set(Duration.ofDays(-2));
        root.process().awaitLog("wall clock has moved by -34");
        Wait.until(
                "the short key expires", () -> root.http().get("/v1/kv/short").status() == 404);

        root.stop().succeeded();
        root.start().awaitReady().http().put("again?ttl=1ms", "v");
        Wait.until(
                "expiry runs after the restart",
                () -> root.http().get("/v1/kv/again").status() == 404);
        assertThat(root.http().get("/v1/kv/long").text()).isEqualTo("v");
    }

    @Test
    void commandsCarryDeadlinesAndIdempotencyKeys(Sandbox sandbox) {
        NodeProcess root = sandbox.node(Role.ROOT, "alone").start().awaitReady();
        String exported = sandbox.shell("""
                set -e
                $cinnabar put once 1 --expires-at 2999-01-01T00:00:00Z --idempotency-key k >first
                $cinnabar del once >/dev/null
                $cinnabar put once 1 --expires-at 2999-01-01T00:00:00Z --idempotency-key k | cmp - first
                echo '{"key":"dated","value":"v","expires_at":"2999-01-01T01:00:00+01:00"}' | $cinnabar import - >/dev/null
                $cinnabar export
                $cinnabar put brief v --ttl 1ms >/dev/null
                """)
                .variable("CINNABAR_URL", root.http().url())
                .run()
                .succeeded()
                .out();

        assertThat(exported).isEqualTo("{\"key\":\"dated\",\"value\":\"v\",\"expires_at\":\"2999-01-01T00:00:00Z\"}\n");
        Wait.until(
                "the brief key expires", () -> root.http().get("/v1/kv/brief").status() == 404);
    }
}
