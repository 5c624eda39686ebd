package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.core.Role;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

/** A bad write reaches the canary, and is held, reverted and resumed before the delayed ring shows it. */
@Sandboxed
class IncidentIT {
    /** Only two requests must fit into it: the canary's read and the hold. */
    private static final long DELAY_MILLIS = 4000;

    private static final String BOTH_KEYS = "{\"keys\":[\"app/rules\",\"app/extra\"]}";

    @Test
    void theRingNeverSeesTheBadWrite(Sandbox sandbox) throws IOException {
        Cluster cluster = Cluster.plan(sandbox, 1);
        NodeProcess root = cluster.roots().get(0);
        NodeProcess delayed = cluster.replica().flag("--delay", DELAY_MILLIS + "ms");
        NodeProcess edge = cluster.proxy();
        NodeProcess canary = sandbox.node(Role.PROXY, "canary").following(root).start();
        cluster.start();
        canary.awaitReady();
        long good = root.http().put("app/rules", "good");
        root.http().post("/v1/rollout/release", "").json();
        edge.awaitIndex(good);
        assertThat(edge.http().get("/v1/kv/app/rules?consistent=true").status()).isEqualTo(400);

        var over = new CompletableFuture<Void>();
        CompletableFuture<Set<String>> reader = CompletableFuture.supplyAsync(
                () -> statesSeen(edge.http(), over), task -> new Thread(task, "reader").start());
        try (var watch = new Watch(edge, "prefix=app/&after=" + good)) {
            long bad = root.http()
                    .putAll(Map.of("app/rules", "bad", "app/extra", "bad"))
                    .json()
                    .get("index")
                    .asLong();
            long dueMillis = System.currentTimeMillis() + DELAY_MILLIS;
            assertThat(canary.http().get("/v1/kv/app/rules?min_index=" + bad).text())
                    .isEqualTo("bad");
            root.http().post("/v1/rollout/hold", "").json();

            root.ask("revert", "--to", String.valueOf(good), "app/").succeeded();
            // Neither a crash nor a bootstrap lets the ring past the hold.
            delayed.kill();
            sandbox.cinnabar("bootstrap", "--data", delayed.data().toString())
                    .with("--upstream", root.peer().toString())
                    .run()
                    .succeeded();
            delayed.start();
            assertThat(canary.awaitIndex(bad + 1).http().get("/v1/kv/app/rules").text())
                    .isEqualTo("good");
            Wait.until(
                    "the bad write is overdue, and the ring knows",
                    () -> System.currentTimeMillis()
                                    - edge.status().get("lag_ms").asLong()
                            > dueMillis);
            assertThat(edge.status().get("index").asLong()).isEqualTo(good);
            root.ask("rollout", "resume").succeeded();

            List<JsonNode> lines = watch.through(bad + 1);
            assertThat(lines).singleElement().hasToString("""
                    {"index":%d,"events":[{"op":"put","key":"app/rules","value":"good","version":%<d,"flags":0,"size":4}]}\
                    """.formatted(bad + 1));
        } finally {
            over.complete(null);
        }
        assertThat(reader.join()).containsExactly("1: [good]", "3: [good]");
        assertThat(edge.status().get("state_digest")).isEqualTo(root.status().get("state_digest"));
    }

    /** Reads until it is over, and once more. */
    private static Set<String> statesSeen(Http node, CompletableFuture<Void> over) {
        var seen = new LinkedHashSet<String>();
        boolean last;
        do {
            last = over.isDone();
            JsonNode answer = node.post("/v1/get", BOTH_KEYS).json();
            seen.add(answer.get("index") + ": " + answer.findValuesAsText("value"));
            // The other tests need the processor too.
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(2));
        } while (!last);
        return seen;
    }
}
