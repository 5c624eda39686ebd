package dev.cinnabar.systemtest;

import static dev.cinnabar.systemtest.Forgery.MIB;
import static dev.cinnabar.systemtest.Forgery.join;
import static dev.cinnabar.systemtest.Patient.HEAP_BYTES;
import static dev.cinnabar.systemtest.TlsForgery.header;
import static dev.cinnabar.systemtest.TlsForgery.hello;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import dev.cinnabar.ops.secret.CertifiedKey;
import dev.cinnabar.ops.secret.SecretFile;
import dev.cinnabar.ops.secret.Trust;
import dev.cinnabar.systemtest.abuse.Crowd;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** As {@link AbuseIT}, for what TLS adds: a root's four listeners, and callers that have no certificate. */
@Sandboxed
@EnabledOnOs(OS.LINUX)
class TlsAbuseIT {
    private static final Duration HANDSHAKE_TIMEOUT = Duration.ofSeconds(10);
    private static final int SEAT_BYTES = 32 << 10;
    private static final long SEATS = HEAP_BYTES / 4 / SEAT_BYTES;

    private static final Address.Tcp TYCOON = FreePorts.next();
    private static final Address.Tcp RAFT = FreePorts.next();

    private static SSLContext tls;
    private static SSLContext nodeTls;
    private static NodeProcess root;
    private static Address.Tcp http;
    private static List<Address.Tcp> listeners;
    private static GoodClient good;
    private static Patient patient;

    private final List<AutoCloseable> callers = new ArrayList<>();

    @BeforeAll
    static void start(Sandbox sandbox) throws IOException {
        sandbox.cinnabar("certs", "--node=node").run().succeeded();
        Trust trust = Trust.in(SecretFile.read("the CA", sandbox.path("certs/ca.pem")));
        tls = trust.context(null);
        nodeTls = trust.context(CertifiedKey.in(
                SecretFile.read("a certificate", sandbox.path("certs/node.pem")),
                SecretFile.read("its key", sandbox.path("certs/node.key"))));
        root = secured(Patient.capped(sandbox.node(Role.ROOT, "root")))
                .flag("--kt-http", TYCOON)
                .flag("--raft", RAFT)
                .start();
        NodeProcess proxy = secured(Patient.capped(sandbox.node(Role.PROXY, "proxy")))
                .following(root)
                .flag("--recent-window", "0s")
                .start();
        http = root.awaitReady().http().address();
        listeners = List.of(http, TYCOON, root.peer(), RAFT);
        good = new GoodClient(root, proxy.awaitReady(), new Http(TYCOON).over(tls), proxy.http());
        good.isServed();
        patient = Patient.of(root.process()).get(0);
    }

    private static NodeProcess secured(NodeProcess node) {
        return node.flag("--tls-cert", "certs/node.pem")
                .flag("--tls-key", "certs/node.key")
                .flag("--tls-ca", "certs/ca.pem")
                .askedThrough(plain -> plain.over(tls));
    }

    @AfterEach
    void allIsLetGo() throws Exception {
        try {
            assertThat(patient.process().isAlive()).isTrue();
            good.isServed();
        } finally {
            for (AutoCloseable caller : callers) caller.close();
        }
        patient.hasRecovered();
    }

    @AfterAll
    static void stop() throws IOException {
        if (patient != null) patient.close();
        if (good != null) good.close();
    }

    /** All wait together, since nothing but the timeout can tell them from slow callers. */
    @Test
    void handshakesThatNeverStartOrNeverFinish() {
        var stalled = new ArrayList<Crowd>();
        for (Address listener : listeners) {
            stalled.add(crowd(listener, 20).send(Arrays.copyOf(hello(0), 1)));
            stalled.add(crowd(listener, 20).send(Arrays.copyOf(hello(0), 100)));
            Crowd greeted = crowd(listener, 20).send(hello(0));
            assertThat(greeted.answers()).allMatch(answer -> answer.startsWith("\26"));
            stalled.add(greeted);
        }
        for (Address listener : List.of(http, root.peer())) {
            Crowd silent = crowd(listener, 2000);
            assertSoon("those without a seat are turned away", () -> silent.answered() >= 2000 - SEATS);
            stalled.add(silent);
        }
        stalled.add(crowd(RAFT, 20));

        good.isServed();
        isServedOnANewConnection(TYCOON);
        Wait.until("all are dropped", () -> stalled.stream().allMatch(Crowd::isDropped));
    }

    @Test
    void garbageAndHugeRecords() {
        var noise = new byte[2000];
        new Random(1).nextBytes(noise);
        List<byte[]> openings = List.of(
                join(Arrays.copyOf(header(0), 1), noise),
                TlsForgery.records(noise),
                join(hello(0), noise),
                header(0xffff),
                join(hello(0), header(0xffff)),
                // A hello that declares 16 MiB.
                TlsForgery.records(new byte[] {1, -1, -1, -1}));
        for (Address listener : listeners) {
            for (byte[] opening : openings) {
                Crowd crowd = crowd(listener, 5).send(opening);
                assertSoon("they are dropped", crowd::isDropped);
            }
            assertThat(crowd(listener, 5).sendWithoutEnd("a").answers())
                    .allMatch(answer -> answer.contains("use https://") || answer.startsWith("\25"));
        }
    }

    @Test
    void hellosThatAreFarLargerOnceRead() {
        byte[] hello = hello(6000);
        List<Crowd> crowds = List.of(
                crowd(http, 300).send(hello),
                crowd(root.peer(), 300).send(hello),
                crowd(RAFT, 50).send(hello));

        crowds.forEach(Crowd::answers);
        assertThat(patient.heapGrowthBytes()).isLessThan(HEAP_BYTES / 16 * crowds.size() * 3 / 2);
        isServedOnANewConnection(http);
    }

    /** A node's handshake is larger than each of these, so it would be the one to give way. */
    @Test
    void smallHandshakesThatFillOneListenerShutNoNodeOutOfAnother() throws IOException {
        Crowd crowd = crowd(http, 1400).send(Arrays.copyOf(header(4000), 700));
        assertSoon("their part of the heap is full", () -> crowd.answered() > 0);

        SSLSocket node = connect(nodeTls, root.peer());
        node.getOutputStream().write(Forgery.peerHello());

        assertThat(node.getInputStream().read()).as("the start of its greeting").isNotNegative();
    }

    /** The node answers each, and no budget for replies knows of those answers. */
    @Test
    @Timeout(value = 90, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void endlessKeyUpdatesFromAClientThatNeverReads() throws IOException {
        SSLSocket socket = connect(tls, http);

        assertThatIOException().isThrownBy(() -> {
            for (int i = 0; i < MIB; i++) socket.startHandshake();
        });
        assertThat(patient.process().err()).contains("TLS records without data");
    }

    @Test
    void idleClientsAreHeldWithinTheirSeats() throws IOException {
        long before = patient.heapGrowthBytes();
        var idle = new ArrayList<SSLSocket>();
        for (int i = 0; i < 100; i++) idle.add(connect(tls, http));
        for (SSLSocket socket : idle) isServed(socket);

        assertThat(patient.heapGrowthBytes() - before).isLessThan((long) idle.size() * SEAT_BYTES);
        // Neither a few new keys nor having been idle is held against one.
        for (int i = 0; i < 10; i++) idle.get(0).startHandshake();
        isServed(idle.get(0));
    }

    /** Sooner than the timeout would have done it. */
    private static void assertSoon(String what, Callable<Boolean> condition) {
        long startNanos = System.nanoTime();
        Wait.until(what, condition);
        assertThat(Duration.ofNanos(System.nanoTime() - startNanos))
                .as("the time until " + what)
                .isLessThan(HANDSHAKE_TIMEOUT.minusSeconds(1));
    }

    private static void isServedOnANewConnection(Address.Tcp listener) {
        assertThat(new Http(listener)
                        .over(tls)
                        .get(listener.equals(TYCOON) ? "/good-1" : "/v1/kv/good-1")
                        .text())
                .isEqualTo("value 1");
    }

    private static void isServed(SSLSocket socket) throws IOException {
        socket.getOutputStream().write("GET /v1/kv/good-1 HTTP/1.1\r\n\r\n".getBytes(US_ASCII));
        var reply = new StringBuilder();
        while (reply.indexOf("value 1") < 0) {
            int next = socket.getInputStream().read();
            assertThat(next).as("what follows %s", reply).isNotNegative();
            reply.append((char) next);
        }
    }

    private SSLSocket connect(SSLContext context, Address.Tcp listener) throws IOException {
        var socket = (SSLSocket) context.getSocketFactory().createSocket(listener.host(), listener.port());
        callers.add(socket);
        socket.setSoTimeout((int) Sandbox.PATIENCE.toMillis());
        socket.setTcpNoDelay(true);
        socket.startHandshake();
        return socket;
    }

    private Crowd crowd(Address listener, int size) {
        var crowd = new Crowd(listener, size);
        callers.add(crowd);
        return crowd;
    }
}
