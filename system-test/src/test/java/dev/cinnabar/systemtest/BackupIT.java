package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.cinnabar.core.Role;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

@Sandboxed
class BackupIT {
    private static final int BULK_KEYS = 300;

    @Test
    void aFleetMovesToAClusterRestoredFromABackupTakenUnderWrites(Sandbox sandbox) throws IOException {
        Cluster old = Cluster.plan(sandbox, 1);
        NodeProcess proxy = old.proxy().flag("--recent-window", "0s");
        List<NodeProcess> followers = List.of(old.replica(), old.relay(), proxy);
        old.start();
        Http root = old.leader().http();
        var bulk = new HashMap<String, String>();
        for (int i = 0; i < BULK_KEYS; i++) bulk.put("bulk/" + i, (i + " ").repeat(5000));
        root.putAll(bulk).json();
        long before = root.put("reused", "backed up");

        JsonNode backup = backUpUnderWrites(sandbox, root);
        long index = backup.get("index").asLong();
        assertThat(index).isGreaterThanOrEqualTo(before);
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(sandbox.path("b"))))
                .isEqualTo("rw-------");
        assertThat(json(sandbox.cinnabar("restore", "b", "--check", "--json"))).isEqualTo(backup);

        long lost = root.put("reused", "lost");
        proxy.awaitIndex(lost);
        assertThat(proxy.http().get("/v1/kv/reused").text()).isEqualTo("lost");
        assertThat(proxy.http().get("/v1/kv/bulk/1").text()).isEqualTo(bulk.get("bulk/1"));
        String cursor = "/v1/list?cursor="
                + root.get("/v1/list?limit=1").json().get("cursor").asText();
        String oldId = backup.get("database").asText();
        old.leader().kill();

        List<NodeProcess> members = restoreThree(sandbox, old.roots().get(0));
        JsonNode status = members.get(1).status();
        String newId = status.get("database").asText();
        assertThat(newId).isNotEqualTo(oldId);
        for (String field : List.of("index", "keys", "log_hash", "state_digest"))
            assertThat(status.get(field)).as(field).isEqualTo(backup.get(field));
        Http restored = members.get(1).http();
        for (String pair : List.of("a", "z"))
            assertThat(restored.get("/v1/kv/" + pair).text()).isEqualTo(Long.toString(index));
        assertThat(restored.get(cursor).status()).isEqualTo(410);
        assertThat(restored.get(cursor).text()).contains("comes from database " + oldId);
        assertThat(restored.get("/v1/kv/a?database=" + oldId).status()).isEqualTo(410);
        assertThat(restored.put("reused", "restored")).isEqualTo(index + 1);
        assertThat(restored.get("/v1/kv/reused?at=" + index).text()).isEqualTo("backed up");
        assertThat(restored.get("/v1/diff?from=" + (index - 1)).text())
                .contains("\"gone\"", "starts at index " + index);

        for (NodeProcess node : followers) {
            String advice = "--adopt-database " + newId;
            node.awaitProblem(advice).process().awaitLog(advice);
            assertThat(node.http().get("/v1/kv/reused?database=" + oldId).text())
                    .isEqualTo("lost");
        }

        for (NodeProcess node : followers) {
            node.stop();
            node.flag("--adopt-database", newId).start();
        }
        for (NodeProcess node : followers) {
            Wait.until(
                    node + " adopts",
                    () -> node.status().path("database").asText().equals(newId));
            Wait.until(node + " is well", () -> !node.status().hasNonNull("problem"));
        }
        assertThat(proxy.http().get("/v1/kv/reused?consistent=true").text()).isEqualTo("restored");
        assertThat(proxy.http().get("/v1/kv/bulk/1").headers().firstValue("Cinnabar-Tier"))
                .contains("l1");
        assertThat(proxy.http().get("/v1/kv/bulk/2").text()).isEqualTo(bulk.get("bulk/2"));
        assertThat(proxy.http().get("/v1/kv/a?database=" + oldId).status()).isEqualTo(410);

        NodeProcess follower = members.stream()
                .filter(member -> !member.status().get("leader").asBoolean())
                .findFirst()
                .orElseThrow();
        long last = restored.put("last", "write");
        JsonNode again = json(sandbox.cinnabar(
                "backup", "b", "--json", "--url", follower.http().url()));
        assertThat(again.get("index").asLong()).isEqualTo(last);
        Expect.refusal(
                sandbox.cinnabar("backup", "b", "--url", proxy.http().url()).run(), 1, "member of the root");
        assertThat(json(sandbox.cinnabar("restore", "b", "--check", "--json"))).isEqualTo(again);
        try (Stream<Path> files = Files.list(sandbox.path(""))) {
            assertThat(files).noneMatch(file -> file.toString().endsWith(".partial"));
        }
    }

    @Test
    void producersSurviveARestoreThatWasFirstRefusedAndThenKilled(Sandbox sandbox) throws IOException {
        String admin = Files.writeString(sandbox.path("admin"), "an-admin-token-of-ample-length-0123456789")
                .toString();
        NodeProcess old = sandbox.node(Role.ROOT, "old")
                .flag("--admin-token-file", admin)
                .start()
                .awaitReady();
        String[] asAdmin = {"--url", old.http().url(), "--token-file", admin};
        String token = json(sandbox.cinnabar("producer", "add", "dns", "--prefix", "dns/", "--json")
                        .with(asAdmin))
                .get("token")
                .asText();
        assertThat(old.http().withToken(token).post("/v1/backup", "").status()).isEqualTo(403);
        assertThat(sandbox.cinnabar("backup", "b")
                        .with(asAdmin)
                        .run()
                        .succeeded()
                        .out())
                .contains("index=0 keys=0");
        old.kill();

        byte[] file = Files.readAllBytes(sandbox.path("b"));
        byte[] cut = Arrays.copyOf(file, file.length - 1);
        Files.write(sandbox.path("cut"), cut);
        Expect.refusal(sandbox.cinnabar("restore", "cut", "--data", "new").run(), 1, "cut short");
        Expect.refusal(sandbox.cinnabar("restore", admin, "--data", "new").run(), 1, "not a Cinnabar backup");
        assertThat(sandbox.path("new")).doesNotExist();
        Map<Path, Integer> used = Expect.snapshot(old.data());
        Expect.refusal(sandbox.cinnabar("restore", "b", "--data", "old").run(), 1, "choose an empty --data");
        assertThat(Expect.snapshot(old.data())).isEqualTo(used);

        sandbox.command("mkfifo", "pipe").run().succeeded();
        Child stuck = sandbox.cinnabar("restore", "pipe", "--data", "new").start();
        try (OutputStream pipe = Files.newOutputStream(sandbox.path("pipe"))) {
            pipe.write(cut);
            Wait.until("the restore is under way", () -> Files.exists(sandbox.path("new/state-1/CURRENT")));
            stuck.kill();
        }
        NodeProcess restored = sandbox.node(Role.ROOT, "new").flag("--admin-token-file", admin);
        Expect.refusal(restored.start().process().awaitExit(Sandbox.PATIENCE), 1, "has not finished");

        sandbox.cinnabar("restore", "-", "--data", "new").input(file).run().succeeded();
        Http producer = restored.start().awaitReady().http().withToken(token);
        assertThat(producer.put("dns/a", "1")).isEqualTo(1);
        assertThat(producer.send("PUT", "/v1/kv/other", new byte[1]).status()).isEqualTo(403);
    }

    /** Every transaction gives the first and the last key its own index, and the keys between them fill several pages. */
    private static JsonNode backUpUnderWrites(Sandbox sandbox, Http root) throws IOException {
        var done = new AtomicBoolean();
        Runnable write = () -> {
            String next = Long.toString(root.status().get("index").asLong() + 1);
            root.putAll(Map.of("a", next, "z", next)).json();
        };
        write.run();
        CompletableFuture<Void> writer = CompletableFuture.runAsync(() -> {
            while (!done.get()) write.run();
        });
        try {
            return json(sandbox.cinnabar("backup", "b", "--json", "--url", root.url()));
        } finally {
            done.set(true);
            writer.join();
        }
    }

    /** The first member takes the old root's place as an upstream. The others are restored by the command that it prints. */
    private static List<NodeProcess> restoreThree(Sandbox sandbox, NodeProcess oldRoot) {
        String advice = sandbox.cinnabar("restore", "b", "--data", "new-0")
                .run()
                .succeeded()
                .out();
        String command = advice.lines()
                .map(String::strip)
                .filter(line -> line.startsWith("cinnabar restore"))
                .findFirst()
                .orElseThrow();
        List<String> raft =
                Stream.generate(() -> FreePorts.next().toString()).limit(3).toList();
        List<NodeProcess> members = Stream.of(0, 1, 2)
                .map(n -> sandbox.node(Role.ROOT, "new-" + n)
                        .flag("--raft", raft.get(n))
                        .flag("--cluster", String.join(",", raft)))
                .toList();
        for (NodeProcess member : members.subList(1, 3))
            sandbox.shell("$" + command.replace("new-0", member.toString()))
                    .run()
                    .succeeded();
        members.get(0).flag("--peer", oldRoot.peer());
        members.forEach(NodeProcess::start);
        members.forEach(NodeProcess::awaitReady);
        return members;
    }

    private static JsonNode json(Launch command) throws IOException {
        return new ObjectMapper().readTree(command.run().succeeded().out());
    }
}
