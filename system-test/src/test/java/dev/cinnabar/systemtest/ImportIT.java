package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Role;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Base64;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Files of other programs, through the real command into one root. Each test keeps to a prefix of its own. */
@Sandboxed
class ImportIT {
    private static Sandbox sandbox;
    private static NodeProcess root;

    @BeforeAll
    static void startRoot(Sandbox shared) {
        sandbox = shared;
        root = sandbox.node(Role.ROOT, "root").start().awaitReady();
    }

    @Test
    void anExportFromARealEtcdArrivesIntact() throws IOException {
        Expect.installed(sandbox, "etcd", "etcdctl");
        var blob = new byte[300_000];
        new Random(1).nextBytes(blob);
        Files.write(sandbox.path("blob"), blob);
        String clients = "http://" + FreePorts.next();
        String peers = "http://" + FreePorts.next();
        Child etcd = sandbox.command("etcd", "--name", "one", "--data-dir", "etcd", "--initial-cluster", "one=" + peers)
                .with("--listen-client-urls", clients, "--advertise-client-urls", clients)
                .with("--listen-peer-urls", peers, "--initial-advertise-peer-urls", peers)
                .start();
        Wait.until("etcd serves", () -> etcdScript("etcdctl get none", clients).status() == 0);
        etcdScript("""
                set -e
                etcdctl put etcd/blob < blob
                etcdctl put etcd/empty ''
                etcdctl put etcd/leased x --lease "$(etcdctl lease grant 3600 | cut -d' ' -f2)"
                etcdctl put $'etcd/\\xff' $'caf\\xc3\\xa9\\r\\n'
                etcdctl get --prefix etcd/ -w json > all.json
                etcdctl get --prefix etcd/ -w json --keys-only > keys.json
                etcdctl get --prefix etcd/ -w json --limit 2 > some.json
                """, clients).succeeded();
        etcd.kill();

        Expect.refusal(client("import", "keys.json"), 1, "--keys-only", "Nothing was written.");
        Expect.refusal(client("import", "some.json"), 1, "--limit", "Nothing was written.");
        Outcome imported = client("import", "all.json").succeeded();
        assertThat(imported.out()).startsWith("imported=4 ");
        assertThat(imported.err()).contains("had a lease");
        assertThat(client("export", "etcd/").succeeded().out())
                .isEqualTo("""
                {"key":"etcd/blob","value_base64":"%s"}
                {"key":"etcd/empty","value":""}
                {"key":"etcd/leased","value":"x"}
                {"key_base64":"ZXRjZC//","value":"café\\r\\n"}
                """.formatted(Base64.getEncoder().encodeToString(blob)));
    }

    @Test
    void aDryRunOfASpreadsheetForetellsItsImport() throws IOException {
        root.http().put("csv/same", "1,5");
        root.http().put("csv/other", "old");
        root.http().send("PUT", "/v1/kv/csv/kept?ttl=1h", new byte[] {'v'});
        root.http().put("csv/newer", "v");
        Files.writeString(sandbox.path("a.csv"), "Name;Value\r\nsame;1,5\r\nother;é\r\nkept;v\r\nnew;v\r\n", UTF_16);
        long before = root.status().get("index").asLong();

        assertThat(client("import", "a.csv", "--key-column=name", "--prefix=csv", "--dry-run")
                        .succeeded()
                        .out())
                .isEqualTo("""
                        changed "csv/kept"
                        added "csv/new"
                        changed "csv/other"
                        dry run: added=1 changed=2 unchanged=1
                        """);
        assertThat(client("import", "a.csv", "--key-column=name", "--prefix=csv")
                        .succeeded()
                        .out())
                .isEqualTo("imported=4 index=" + (before + 1) + "\n");
        assertThat(root.http().get("/v1/kv/csv/other").text()).isEqualTo("é");
    }

    @Test
    void aSyncedFolderImportsBack() throws IOException {
        root.http().put("site/conf/a", "one\r\n");
        root.http().put("site/b", "two");
        client("sync", "site/", "synced", "--once").succeeded();
        assertThat(client("import", "synced", "--dry-run", "--json").succeeded().out())
                .isEqualTo("{\"dry_run\":true,\"added\":0,\"changed\":0,\"unchanged\":2}\n");

        Files.writeString(sandbox.path("synced/b"), "edited");
        assertThat(client("import", "synced").succeeded().out()).startsWith("imported=2 ");
        assertThat(root.http().get("/v1/kv/site/b").text()).isEqualTo("edited");
    }

    private static Outcome etcdScript(String script, String endpoint) {
        return sandbox.shell(script)
                .variable("ETCDCTL_API", "3")
                .variable("ETCDCTL_ENDPOINTS", endpoint)
                .run();
    }

    private static Outcome client(String... arguments) {
        return sandbox.cinnabar(arguments).with("--url", root.http().url()).run();
    }
}
