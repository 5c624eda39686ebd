package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Address;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** bin/cluster. */
@Sandboxed
class LocalClusterIT {
    private static final String DIRECTORY = "my cluster";
    private static final int PORTS = 100;
    /** Longer than the script's own patience, so that it is the one to give up, and cleans up. */
    private static final Duration START_MAX = Duration.ofMinutes(4);

    private Sandbox sandbox;

    @BeforeEach
    void enter(Sandbox sandbox) {
        this.sandbox = sandbox;
    }

    /** The nodes are no children of the sandbox, so it would leave them running. */
    @AfterEach
    void stop() {
        cluster("down").run();
    }

    @Test
    void startsWithTlsBringsBackAKilledNodeAndStopsOnlyItsOwn() throws IOException {
        String port = Integer.toString(freeBlock());
        Outcome up = cluster("up", "--tls", "--port", port, "--relays=1", "--proxies", "1")
                .variable("CINNABAR_HTTP", "would override every node's file")
                .start()
                .awaitExit(START_MAX)
                .succeeded();
        assertThat(up.out().lines().filter(line -> line.matches("\\S+ +ready .* https://.*")))
                .hasSize(10);

        List<String> offered = up.out()
                .lines()
                .filter(line -> line.startsWith("  ") && !line.contains("| nc "))
                .toList();
        assertThat(sandbox.shell("set -e\n" + String.join("\n", offered))
                        .run()
                        .succeeded()
                        .out())
                .contains("changed=true\nhello", "east-proxy-1", "west-proxy-1");
        Outcome withoutToken = sandbox.shell(offered.get(0) + "; unset CINNABAR_TOKEN_FILE;" + offered.get(1))
                .run();
        Expect.refusal(withoutToken, 1, "token");
        Expect.refusal(cluster("up", "--relays", "2").run(), 2, "was made with relays=1");

        // A node dies, and its id passes to a stranger.
        ProcessHandle root = process("root-1");
        process("west-proxy-1").destroyForcibly();
        Child stranger = sandbox.command("sleep", "600").start();
        Files.writeString(file("west-proxy-1.pid"), stranger.pid() + "\n");
        Outcome status = cluster("status").run();
        assertThat(status.status()).isEqualTo(1);
        assertThat(status.out()).containsPattern("west-proxy-1 +stopped");

        assertThat(cluster("up").start().awaitExit(START_MAX).succeeded().out()).containsPattern("west-proxy-1 +ready");
        assertThat(process("root-1")).isEqualTo(root);

        ProcessHandle proxy = process("west-proxy-1");
        proxy.destroyForcibly();
        Files.writeString(file("west-proxy-1.pid"), stranger.pid() + "\n");
        assertThat(cluster("down").run().succeeded().err()).isEmpty();
        assertThat(stranger.isAlive()).isTrue();
        Wait.until("no node to be left", () -> processesIn(file("")) == 0);
        assertThat(file("root-1")).isNotEmptyDirectory();
    }

    @Test
    void aFailedStartLeavesNothingBehind() throws IOException {
        int port = freeBlock();
        try (var taken = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
            Outcome up = cluster("up", "--port", Integer.toString(port)).start().awaitExit(START_MAX);
            Expect.refusal(up, 1, "root-1 did not start", ":" + taken.getLocalPort(), "--port");
        }
        assertThat(processesIn(file(""))).isZero();
        assertThat(file("")).isEmptyDirectory();
    }

    @Test
    void leavesADirectoryOfOtherFilesAlone() throws IOException {
        Files.createDirectory(file(""));
        Files.writeString(file("notes"), "mine");
        Expect.refusal(cluster("up", "--port", Integer.toString(freeBlock())).run(), 1, "holds other files");
        assertThat(file("notes")).hasContent("mine");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            start           | 2 | no action or flag start
            up down         | 2 | only one of
            up --port       | 2 | --port takes a number
            up --port 65500 | 2 | from 1024 to 65436
            up --relays 0   | 2 | from 1 to 5
            down --tls      | 2 | takes only --dir
            status          | 1 | there is no cluster in
            """)
    void saysWhatIsWrong(String arguments, int status, String message) {
        Expect.refusal(cluster(arguments.split(" ", -1)).run(), status, message);
    }

    private Launch cluster(String... arguments) {
        return sandbox.command(Sandbox.checkout().resolve("bin/cluster").toString(), "--dir", DIRECTORY)
                .with(arguments);
    }

    private Path file(String name) {
        return sandbox.path(DIRECTORY).resolve(name);
    }

    private ProcessHandle process(String node) throws IOException {
        return ProcessHandle.of(
                        Long.parseLong(Files.readString(file(node + ".pid")).strip()))
                .orElseThrow();
    }

    private static long processesIn(Path directory) {
        try (Stream<ProcessHandle> all = ProcessHandle.allProcesses()) {
            return all.filter(process -> worksIn(process, directory)).count();
        }
    }

    private static boolean worksIn(ProcessHandle process, Path directory) {
        try {
            return Files.isSameFile(Path.of("/proc/" + process.pid() + "/cwd"), directory);
        } catch (IOException endedOrAnothers) {
            return false;
        }
    }

    /** The first of a run of free ports. */
    private static int freeBlock() {
        int first = FreePorts.next().port();
        for (int last = first; last - first + 1 < PORTS; ) {
            Address.Tcp next = FreePorts.next();
            if (next.port() != last + 1) first = next.port();
            last = next.port();
        }
        return first;
    }
}
