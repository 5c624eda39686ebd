package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Role;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Nodes that are replaced one by one. {@code --protocol 1} stands in for an earlier release. */
@Sandboxed
class UpgradeIT {
    @Test
    void mixedVersionsReplicateAndAFeatureWaitsForEveryMember(Sandbox sandbox) {
        Cluster cluster = Cluster.plan(sandbox, 3);
        NodeProcess old = cluster.roots().get(2).flag("--protocol", 1);
        NodeProcess root = cluster.roots().get(0);
        cluster.replica().flag("--protocol", 1);
        cluster.startRoots();
        long index = root.http().put("key", "1");
        Stream.of(cluster.replica(), cluster.relay()).forEach(NodeProcess::start);
        assertThat(cluster.relay().awaitIndex(index).http().get("/v1/kv/key").text())
                .isEqualTo("1");
        assertThat(cluster.relay().process().err()).contains("with protocol 1");
        assertThat(root.ask("status", "--fleet").succeeded().out())
                .containsPattern("replica .*silent: it speaks protocol 1");
        Expect.refusal(root.ask("feature", "enable", "cross-check"), 1, "stays off", old.flag("--raft"));

        Http.Reply large = root.http().send("PUT", "/v1/kv/large", new byte[2 << 20]);
        assertThat(large.status()).isEqualTo(409);
        assertThat(large.text()).contains("cinnabar feature enable large-values");

        assertThat(root.http().post("/v1/rollout/hold", "").text()).contains("feature enable rollout");
        old.stop().succeeded();
        Expect.refusal(root.ask("feature", "enable", "cross-check"), 1, "do not answer");
        Tamper.loseKey(old, Role.ROOT, "key");
        old.flag("--protocol", 2).start().awaitReady();
        String checks = "cinnabar_cross_checks_total{outcome=\"equal\"}";
        assertThat(root.metric(checks)).isZero();
        assertThat(root.ask("feature", "enable", "cross-check").succeeded().out())
                .containsPattern("cross-check +on ");
        Wait.until("members are compared", () -> root.metric(checks) > 0);

        root.ask("member", "transfer-leader", root.flag("--raft")).succeeded();
        root.http().put("key", "2");
        old.awaitProblem("do not add up to its state digest");
        assertThat(old.http().get("/v1/kv/key").status()).isEqualTo(503);

        NodeProcess late = sandbox.node(Role.ROOT, "late")
                .flag("--raft", FreePorts.next())
                .flag("--join", true)
                .flag("--protocol", 1)
                .start()
                .awaitListening();
        Expect.refusal(root.ask("member", "add", late.flag("--raft")), 1, "lacks the feature cross-check");
    }

    @Test
    void aProxyIsReplacedWithoutRefusingAConnection(Sandbox sandbox) throws Exception {
        NodeProcess root = sandbox.node(Role.ROOT, "root").start().awaitReady();
        NodeProcess proxy = sandbox.node(Role.PROXY, "handing")
                .following(root)
                .flag("--hand-over", true)
                .start();
        proxy.awaitIndex(root.http().put("key", "value"));
        NodeProcess other = sandbox.node(Role.PROXY, "other")
                .following(root)
                .flag("--hand-over", true)
                .start()
                .awaitReady();
        Child running = other.flag("--http", proxy.http().address()).startAnother();
        Expect.refusal(other.process().awaitExit(Sandbox.PATIENCE), 1, "in use");
        running.terminate().succeeded();
        Expect.refusal(other.start().process().awaitExit(Sandbox.PATIENCE), 1, "in use");

        var stopped = new AtomicBoolean();
        var tcp = new InetSocketAddress(
                proxy.http().address().host(), proxy.http().address().port());
        var clients = List.of(
                new FutureTask<>(() ->
                        reconnect(UnixDomainSocketAddress.of(proxy.socket().path()), "get key\r\nquit\r\n", stopped)),
                new FutureTask<>(() -> reconnect(
                        tcp, "GET /v1/kv/key HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n", stopped)));
        clients.forEach(client -> new Thread(client).start());
        try {
            for (int round = 0; round < 2; round++) {
                assertThat(proxy.startAnother()
                                .awaitExit(Sandbox.PATIENCE)
                                .succeeded()
                                .err())
                        .contains("handing over");
                proxy.awaitIndex(root.http().put("other", "round " + round));
            }
        } finally {
            stopped.set(true);
        }
        for (FutureTask<Integer> client : clients) assertThat(client.get()).isPositive();
    }

    /**
     * Fails if a connection is refused or the key seems absent. One that the old process had taken may be closed. Returns
     * how many answers were right.
     */
    private static int reconnect(SocketAddress address, String request, AtomicBoolean stopped) throws IOException {
        int answered = 0;
        while (!stopped.get()) {
            try (SocketChannel connection = connect(address)) {
                String answer = connection == null ? "" : exchange(connection, request);
                assertThat(answer).as("a miss").doesNotStartWith("END").doesNotStartWith("HTTP/1.1 404");
                if (answer.contains("value")) answered++;
            }
            // Keeps the closed connections from using up the machine's ports.
            LockSupport.parkNanos(1_000_000);
        }
        return answered;
    }

    /** Null if the connection was accepted and then reset. */
    private static SocketChannel connect(SocketAddress address) throws IOException {
        try {
            return SocketChannel.open(address);
        } catch (SocketException e) {
            if (String.valueOf(e.getMessage()).contains("reset")) return null;
            throw e;
        }
    }

    private static String exchange(SocketChannel connection, String request) {
        try {
            connection.write(UTF_8.encode(request));
            return new String(Channels.newInputStream(connection).readAllBytes(), UTF_8);
        } catch (IOException closedByTheOldProcess) {
            return "";
        }
    }
}
