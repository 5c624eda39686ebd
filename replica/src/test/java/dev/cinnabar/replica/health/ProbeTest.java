package dev.cinnabar.replica.health;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ProbeTest {
    private final ServerSocket server = new ServerSocket(0, 8, InetAddress.getLoopbackAddress());
    private final URI url = URI.create("http://127.0.0.1:" + server.getLocalPort() + "/health?token=secret");

    ProbeTest() throws IOException {}

    @AfterEach
    void stop() throws IOException {
        server.close();
    }

    @Test
    void only200PassesAndItsBodyIsNotWaitedFor() throws InterruptedException {
        assertThat(failureFor("HTTP/1.1 200 OK\r\nContent-Length: 999999999\r\n\r\n"))
                .isNull();
        assertThat(failureFor("HTTP/1.1 204 No Content\r\nConnection: close\r\n\r\n"))
                .isEqualTo("answers 204");
        assertThat(failureFor("HTTP/1.1 302 Found\r\nLocation: /other\r\nContent-Length: 9\r\n\r\n"))
                .isEqualTo("answers 302");
    }

    @Test
    void whatIsNotHttpFailsAndIsQuoted() throws InterruptedException {
        assertThat(failureFor("\u001b[2Jhello\r\n\r\n"))
                .startsWith("gives no valid answer")
                .doesNotContain("\u001b", "secret");
    }

    @Test
    void silenceFails() throws InterruptedException {
        assertThat(new Probe(url, Duration.ofMillis(100)).failure()).isEqualTo("does not answer in 100 ms");
    }

    private String failureFor(String answer) throws InterruptedException {
        new Thread(() -> {
                    try (Socket client = server.accept()) {
                        if (client.getInputStream().read() >= 0)
                            client.getOutputStream().write(answer.getBytes(UTF_8));
                        client.getInputStream().readAllBytes();
                    } catch (IOException hungUp) {
                        // The probe may do so at any time.
                    }
                })
                .start();
        return new Probe(url, Duration.ofSeconds(30)).failure();
    }
}
