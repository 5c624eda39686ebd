package dev.cinnabar.bench.reads;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.rig.Tool;
import dev.cinnabar.core.Address;
import dev.cinnabar.systemtest.Sandbox;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class McloadTest {
    private static final Gets HALF_ABSENT = new Gets("test", 1, 20, 100, 0.99, 50, 0);
    private static final Duration TIME = Duration.ofMillis(100);

    @TempDir
    Path directory;

    @BeforeEach
    void needsACompiler() {
        assumeTrue(Tool.CC.isInstalled() || System.getenv("CI") != null, "cc is not installed");
    }

    @Test
    void rightAnswersPass() throws IOException {
        assertThat(run(HALF_ABSENT, McloadTest::honest).gets()).isPositive();
    }

    @Test
    void anotherKeysValueFails() {
        assertFails(key -> isAbsent(key) ? "" : item(key, Data.valueText(100)), "a value belongs to another key");
    }

    @Test
    void aShortValueFails() {
        assertFails(key -> isAbsent(key) ? "" : item(key, key), "a value has the wrong length");
    }

    @Test
    void aMissingValueFails() {
        assertFails(key -> "", "a value is missing");
    }

    @Test
    void aValueForAnAbsentKeyFails() {
        var onlyAbsent = new Gets("test", 1, 1, 100, 0, 100, 0);
        assertThatThrownBy(() -> run(onlyAbsent, key -> item(key, Data.valueText(0))))
                .hasMessageContaining("more than was asked for");
    }

    @Test
    void anErrorFails() {
        assertFails(key -> "SERVER_ERROR no upstream\r\n", "answered with an error");
    }

    @Test
    void anOpenLoopChargesAStallToEveryRequestThatFellDueDuringIt() throws IOException {
        var stall = new CompletableFuture<String>();
        Mcload.Result result = run(new Gets("test", 1, 1, 100, 0, 0, 1000), key -> {
            stall.completeOnTimeout("over", 300, TimeUnit.MILLISECONDS).join();
            return honest(key);
        });
        assertThat(result.gets()).isEqualTo(100);
        // The last fell due after 100 ms, and none was answered before 300.
        assertThat(result.p50Micros()).isGreaterThan(200_000);
    }

    private void assertFails(UnaryOperator<String> server, String message) {
        assertThatThrownBy(() -> run(HALF_ABSENT, server)).hasMessageContaining(message);
    }

    private Mcload.Result run(Gets gets, UnaryOperator<String> server) throws IOException {
        var socket = new Address.Unix(directory.resolve("socket"));
        try (var sandbox = new Sandbox(directory);
                var listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
            listener.bind(UnixDomainSocketAddress.of(socket.path()));
            CompletableFuture.runAsync(() -> serve(listener, server));
            return new Mcload(sandbox).run(socket, gets, Duration.ZERO, TIME, 1);
        }
    }

    private static void serve(ServerSocketChannel listener, UnaryOperator<String> answer) {
        try (SocketChannel client = listener.accept();
                var requests = new BufferedReader(Channels.newReader(client, UTF_8))) {
            for (String line; (line = requests.readLine()) != null; ) {
                client.write(UTF_8.encode(Stream.of(line.split(" ", -1))
                        .skip(1)
                        .map(answer)
                        .collect(Collectors.joining("", "", "END\r\n"))));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String honest(String key) {
        return isAbsent(key) ? "" : item(key, Data.valueText(Data.number(key.getBytes(UTF_8))));
    }

    private static boolean isAbsent(String key) {
        return Character.isLetter(key.charAt(key.length() - 1));
    }

    private static String item(String key, String value) {
        return "VALUE " + key + " 0 " + value.length() + "\r\n" + value + "\r\n";
    }
}
