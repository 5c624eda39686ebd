package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Sandboxed
class StartupIT {
    private static final String ANY_PORT = "127.0.0.1:0";

    @Test
    void aFlagBeatsAVariableWhichBeatsTheFile(Sandbox sandbox) throws IOException {
        Files.write(
                sandbox.path("proxy.toml"),
                """
                data = "from-file"
                name = "from-file"
                http = "%s"
                memcached = "unix:from-flag/m.sock"
                upstream = ["%s"]
                """.formatted(ANY_PORT, FreePorts.next()).replace("\n", "\r\n").getBytes(UTF_16));
        Child proxy = sandbox.cinnabar("proxy", "--config", "proxy.toml", "--data", "from-flag")
                .variable("CINNABAR_DATA", "from-variable")
                .variable("CINNABAR_NAME", "from-variable")
                .start();
        proxy.awaitOutput("\n");

        Matcher line = Pattern.compile("listening role=proxy http=(\\S+) memcached=unix:from-flag/m.sock\n")
                .matcher(proxy.out());
        assertThat(line.matches()).as(proxy.out()).isTrue();
        var http = new Http(Address.Tcp.parse(line.group(1)));
        assertThat(http.status().get("name").asText()).isEqualTo("from-variable");
        assertThat(sandbox.path("from-variable")).doesNotExist();
        assertThat(sandbox.path("from-file")).doesNotExist();

        // It has no upstream to copy from: it is alive, and says that it cannot serve.
        assertThat(http.get("/healthz").status()).isEqualTo(200);
        assertThat(http.get("/readyz").status()).isEqualTo(503);
        assertThat(http.get("/v1/kv/a").status()).isEqualTo(503);
        assertThat(proxy.terminate().status()).isZero();
        Expect.noStackTrace(proxy.err());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            prxy                                                             | did you mean proxy?
            proxy --data d                                                   | --upstream
            proxy --data d --upstream 127.0.0.1:1 --memroy 1MB               | did you mean --memory?
            proxy --data d --upstream 127.0.0.1:1 --config absent.toml       | no such file
            proxy --data d --upstream 127.0.0.1:1 --memcached 0.0.0.0:0      | --insecure
            root --data d --http 127.0.0.1:0 --raft 0.0.0.0:1 --cluster 0.0.0.0:1 | --insecure
            root --data d --http 127.0.0.1:0 --raft 127.0.0.1:1 --cluster 127.0.0.1:1,127.0.0.1:2 | 1, 3 or 5
            dev --data d --http 127.0.0.1:0 --edge-http [::]:0               | --insecure
            """)
    void wrongUsageIsRefusedBeforeAnythingIsMade(String arguments, String advice, Sandbox sandbox) {
        Expect.refusal(sandbox.cinnabar(arguments.split(" ", -1)).run(), 2, advice);
        assertThat(sandbox.path("d")).doesNotExist();
    }

    @Test
    void aPortInUseChangesNothing(Sandbox sandbox) throws IOException {
        try (var taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            String address = "127.0.0.1:" + taken.getLocalPort();
            Expect.refusal(
                    sandbox.cinnabar(
                                    "root",
                                    "--data=d",
                                    "--http",
                                    ANY_PORT,
                                    "--memcached=unix:d/m.sock",
                                    "--peer",
                                    address)
                            .run(),
                    1,
                    address,
                    "in use");
            Expect.refusal(
                    sandbox.cinnabar("dev", "--data=d", "--http", ANY_PORT, "--edge-http", address)
                            .run(),
                    1,
                    address,
                    "in use");
        }
        assertThat(sandbox.path("d")).doesNotExist();
    }

    @Test
    void aSocketThatCannotBeMadeLeavesNoDataDirectory(Sandbox sandbox) {
        String socket = "unix:d/e/" + "s".repeat(200);
        Expect.refusal(
                sandbox.cinnabar("root", "--data=d/e", "--http", ANY_PORT, "--memcached", socket)
                        .run(),
                1,
                "shorter");
        assertThat(sandbox.path("d")).doesNotExist();
    }

    @Test
    void whatALiveNodeHoldsIsNeverTakenOverButADeadOnesIs(Sandbox sandbox) throws IOException {
        NodeProcess root = sandbox.node(Role.ROOT, "root").start().awaitReady();
        root.http().put("a", "kept");

        Expect.refusal(
                sandbox.cinnabar("root", "--data=root", "--http", ANY_PORT).run(), 1, "locked");
        Expect.refusal(
                sandbox.cinnabar("root", "--data=d", "--http", ANY_PORT, "--memcached=" + root.socket())
                        .run(),
                1,
                "in use");
        assertThat(sandbox.path("d")).doesNotExist();
        assertServes(root);

        root.kill();
        Map<Path, Integer> before = Expect.snapshot(root.data());
        Expect.refusal(
                sandbox.cinnabar("proxy", "--data=root", "--upstream=" + root.peer())
                        .run(),
                1,
                "belongs to a root");
        Expect.refusal(
                sandbox.cinnabar("dev", "--data=root", "--http", ANY_PORT, "--edge-http", ANY_PORT)
                        .run(),
                1,
                "belongs to");
        assertThat(Expect.snapshot(root.data()))
                .isEqualTo(before)
                .containsKey(root.socket().path());

        assertServes(root.start().awaitReady());
    }

    @Test
    void anotherDatabasesLogIsRefused(Sandbox sandbox) throws IOException {
        NodeProcess ours = sandbox.node(Role.ROOT, "ours").start();
        NodeProcess theirs = sandbox.node(Role.ROOT, "theirs").start();
        NodeProcess replica =
                sandbox.node(Role.REPLICA, "replica").following(ours).start();
        replica.awaitIndex(ours.awaitReady().http().put("a", "kept")).stop();
        theirs.awaitReady().http().put("a", "foreign");
        theirs.http().put("b", "foreign");

        replica.following(theirs).start().awaitProblem("database");
        assertThat(replica.process().err()).contains("database");
        Expect.noStackTrace(replica.process().err());
        assertThat(replica.status().get("state_digest")).isEqualTo(ours.status().get("state_digest"));
        assertServes(replica);
    }

    @Test
    void runningOutOfMemoryEndsTheProcess(Sandbox sandbox) {
        Outcome outcome = sandbox.cinnabar("root", "--data=d", "--http", ANY_PORT, "--memory=1GB")
                .variable("CINNABAR_JAVA_OPTS", "-XX:MaxDirectMemorySize=8m")
                .run();
        assertThat(outcome.status()).isEqualTo(1);
        assertThat(outcome.err()).containsIgnoringCase("memory");
    }

    private static void assertServes(NodeProcess node) throws IOException {
        try (var memcached = new Memcached(node.socket())) {
            assertThat(memcached.get(List.of("a", "b"))).isEqualTo(Map.of("a", new Memcached.Value("kept", 0, 1)));
        }
    }
}
