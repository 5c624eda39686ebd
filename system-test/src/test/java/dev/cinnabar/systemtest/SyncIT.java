package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Role;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.systemtest.embedded.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;

/** {@code cinnabar sync} against a real root. */
@Sandboxed
class SyncIT {
    @Test
    void filesFollowThePrefixThroughAFailedReloadAndANewDatabase(Sandbox sandbox) throws IOException {
        NodeProcess root = sandbox.node(Role.ROOT, "root").start().awaitReady();
        Http http = root.http();
        http.put("app/a", "1");
        http.put("app/sub/b", "1");
        http.put("app/../escaped", "no");
        http.put("apple", "no");
        Path seen = sandbox.path("seen");
        Launch command = sandbox.cinnabar("sync", "app", "files", "--mode", "0640", "--timeout", "1s")
                .with("--url", http.url());
        Child sync = command.with("--reload", "test ! -e broken && echo $(cat files/a files/sub/*) >> seen")
                .start();
        awaitLine(seen, "11");
        assertThat(sync.err()).contains("\"app/../escaped\" gets no file");
        assertThat(sandbox.path("escaped")).doesNotExist();
        assertThat(sandbox.path("files").toFile().list()).containsExactlyInAnyOrder("a", "sub", ".cinnabar-sync");
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(sandbox.path("files/a"))))
                .isEqualTo("rw-r-----");
        Expect.refusal(
                sandbox.cinnabar("sync", "app", "files", "--once")
                        .with("--url", http.url())
                        .run(),
                1,
                "another");

        for (int n = 2; n <= 200; n++) {
            http.post("/v1/txn", """
                    {"ops":[{"op":"put","key":"app/a","value":"%d"},{"op":"put","key":"app/sub/b","value":"%<d"}]}
                    """.formatted(n));
        }
        awaitLine(seen, "200200");
        assertThat(Files.readAllLines(seen)).as("a reload sees one index").allMatch(line -> line.matches("(.+)\\1"));

        Files.createFile(sandbox.path("broken"));
        http.put("app/a", "x");
        sync.awaitLog("ended with status 1");
        Files.delete(sandbox.path("broken"));
        awaitLine(seen, "x200");

        root.kill();
        sync.awaitLog("cannot connect");
        assertThat(sandbox.path("files/a")).hasContent("x");
        DurableFiles.deleteTree(root.data());
        root.start().awaitReady().http().post("/v1/txn", """
                {"ops":[{"op":"put","key":"app/a","value":"new"},{"op":"put","key":"app/sub/c","value":"!"}]}
                """);
        awaitLine(seen, "new!");
        assertThat(sync.terminate().status()).isZero();

        Outcome slow = sandbox.cinnabar("sync", "app/", "once", "--once", "--url", http.url())
                .with("--reload", "sleep 600", "--reload-timeout", "100ms")
                .run();
        assertThat(slow.status()).isEqualTo(1);
        assertThat(slow.err()).contains("--reload-timeout");
        assertThat(sandbox.path("once/sub/c")).hasContent("!");

        aValueIsReadOnce(sandbox, root);
    }

    private static void aValueIsReadOnce(Sandbox sandbox, NodeProcess root) {
        root.http().put("large/value", Bulk.value(0));
        try (var network = new Network("wire", 1);
                var wire = new Wire(network, root.http().address())) {
            sandbox.cinnabar("sync", "large", "large", "--url=" + wire.address())
                    .start()
                    .awaitOutput("files=1");
            root.http().put("large/later", "1");
            awaitLine(sandbox.path("large/later"), "1");
            assertThat(wire.bytes()).isBetween((long) Bulk.VALUE_BYTES, 2L * Bulk.VALUE_BYTES);
        }
    }

    private static void awaitLine(Path file, String line) {
        Wait.until(
                "a reload has seen " + line,
                () -> Files.exists(file) && Files.readAllLines(file).contains(line));
    }
}
