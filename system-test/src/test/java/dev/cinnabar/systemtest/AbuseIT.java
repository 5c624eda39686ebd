package dev.cinnabar.systemtest;

import static dev.cinnabar.systemtest.Forgery.MIB;
import static dev.cinnabar.systemtest.Forgery.join;
import static dev.cinnabar.systemtest.Forgery.peerHello;
import static dev.cinnabar.systemtest.Forgery.peerNotice;
import static dev.cinnabar.systemtest.Forgery.peerRequest;
import static dev.cinnabar.systemtest.Forgery.raftHello;
import static dev.cinnabar.systemtest.Forgery.repeat;
import static dev.cinnabar.systemtest.Patient.CAPS;
import static dev.cinnabar.systemtest.Patient.HEAP_BYTES;
import static dev.cinnabar.systemtest.Patient.capped;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.ValueMessage;
import dev.cinnabar.systemtest.abuse.Crowd;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/**
 * Every listener under abuse, in processes whose heap and direct memory are capped. Most crowds here ask for more than
 * those caps. A good client runs throughout, and after each test the processes must have let go of everything.
 */
@Sandboxed
@EnabledOnOs(OS.LINUX)
class AbuseIT {
    private static final double EIGHTH_OF_HEAP = HEAP_BYTES / 8.0;
    private static final String REQUESTS = "cinnabar_client_buffered_bytes{kind=\"request\"}";
    private static final String REPLIES = "cinnabar_client_buffered_bytes{kind=\"reply\"}";
    private static final String PEERS = "cinnabar_peer_buffered_bytes";
    private static final String FULL = "buffers are full; try again";

    private static final Address.Tcp TYCOON = FreePorts.next();
    private static final Address.Tcp RAFT = FreePorts.next();
    private static final Address.Tcp COLLECTOR = FreePorts.next();

    private static Sandbox sandbox;
    private static NodeProcess root;
    private static NodeProcess proxy;
    private static Address http;
    private static ValueRef megabyte;
    private static GoodClient good;
    private static List<Patient> patients = List.of();

    private final List<Crowd> crowds = new ArrayList<>();

    @BeforeAll
    static void start(Sandbox shared) throws IOException {
        sandbox = shared;
        root = capped(sandbox.node(Role.ROOT, "root"))
                .flag("--kt-http", TYCOON)
                .flag("--raft", RAFT)
                .start();
        http = root.http().address();
        proxy = capped(sandbox.node(Role.PROXY, "proxy"))
                .following(root)
                .flag("--recent-window", "0s")
                .under("bash", "-c", "ulimit -n 1024 && exec \"$@\"", "bash")
                .start();
        Child collector = sandbox.cinnabar("analytics", "--url", root.http().url(), "--data", "collector")
                .with("--http", COLLECTOR.toString())
                .variable("CINNABAR_JAVA_OPTS", CAPS)
                .start();
        fill();
        proxy.awaitReady();
        collector.awaitOutput("listening");
        good = new GoodClient(root, proxy, new Http(TYCOON), new Http(COLLECTOR));
        good.isServed();
        patients = Patient.of(root.process(), proxy.process(), collector);
    }

    /** More log than sockets can hold, and values of each size. */
    private static void fill() {
        Http writer = root.awaitReady().http();
        var random = new Random(1);
        for (int part = 0; part < 8; part++) {
            var values = new HashMap<String, String>();
            for (int i = 0; i < 16; i++) values.put("medium-" + part + "-" + i, noise(random, 60_000));
            writer.putAll(values).json();
        }
        String value = noise(random, MIB);
        long version = writer.put("megabyte", value);
        megabyte = new ValueRef(
                Key.of("megabyte"),
                version,
                MIB,
                Digest.of(value.getBytes(UTF_8)).fingerprint());
        Wait.until(
                "large values are enabled",
                () -> writer.send("PUT", "/v1/kv/large", new byte[25 * MIB]).status() == 200);
    }

    private static String noise(Random random, int chars) {
        var bytes = new byte[chars / 4 * 3];
        random.nextBytes(bytes);
        return Base64.getEncoder().encodeToString(bytes);
    }

    @AfterEach
    void allIsLetGo() {
        try {
            assertThat(patients).allMatch(patient -> patient.process().isAlive());
            good.isServed();
        } finally {
            crowds.forEach(Crowd::close);
        }
        disperse();
        patients.forEach(Patient::hasRecovered);
    }

    @AfterAll
    static void stop() throws IOException {
        patients.forEach(Patient::close);
        if (good != null) good.close();
    }

    @Test
    void endlessLinesAndHeaders() {
        for (Address listener : List.of(http, TYCOON, COLLECTOR)) {
            allHear(crowd(listener, 20).send("GET /").sendWithoutEnd("a"), " 400 ", "line is larger than");
            allHear(crowd(listener, 20).send("GET / HTTP/1.1\r\nA: ").sendWithoutEnd("a"), " 400 ", "header is larger");
            allHear(crowd(listener, 20).send("GET / HTTP/1.1\r\n").sendWithoutEnd("A: b\r\n"), " 400 ", "100 headers");
        }
        allHear(crowd(http, 20).send(chunked("POST /v1/txn") + "1;").sendWithoutEnd("a"), " 400 ", "line is larger");
        allHear(crowd(root.socket(), 20).sendWithoutEnd("a"), "CLIENT_ERROR");
        allHear(crowd(root.socket(), 1).send("get").sendWithoutEnd(" a"), "CLIENT_ERROR");
        assertThat(crowd(root.socket(), 100).send("get").sendWithoutEnd(" a").answers())
                .allMatch(answer -> answer.startsWith("CLIENT_ERROR") || answer.contains(FULL));
        assertThat(crowd(root.peer(), 20).sendWithoutEnd("a").answers()).containsOnly("");
        allHear(crowd(RAFT, 20).sendWithoutEnd("a"), "does not speak the Raft protocol");
    }

    @Test
    void hugeDeclaredLengths() {
        for (String request : List.of("PUT /v1/kv/a", "POST /v1/txn", "POST /v1/get", "PUT /v1/producers/a")) {
            allHear(crowd(http, 20).send(declaring(request, 1L << 40)), " 413 ", "limit");
        }
        allHear(crowd(http, 1).send(chunked("PUT /v1/kv/a") + "7fffffff\r\n").sendWithoutEnd("a"), " 413 ", "limit");
        assertThat(crowd(http, 1)
                        .send(chunked("POST /v1/txn") + "7fffffff\r\n")
                        .sendWithoutEnd(" ")
                        .answers()
                        .get(0))
                .containsAnyOf("larger heap", FULL);
        allHear(crowd(TYCOON, 20).send(declaring("PUT /a", 1L << 40)), "limit");
        allHear(crowd(TYCOON, 20).send(declaring("POST /rpc/set_bulk", 1L << 40)), "limit");
        allHear(crowd(COLLECTOR, 20).send(declaring("GET /v1/reports/hot", 1L << 40)), " 400 ", "takes no body");
        assertThat(crowd(root.peer(), 20)
                        .send(Forgery.peerHeader(1, Integer.MAX_VALUE))
                        .answers())
                .containsOnly("");
        allHear(crowd(RAFT, 20).send(Forgery.raftRequestOf(-1)), "4294967295 bytes and the limit is");

        // The data of a refused write is dropped as it comes, however long it is said to be.
        crowd(root.socket(), 20).send("set a 0 0 2000000000\r\n").send(new byte[MIB]);
        byte[] binarySet = HexFormat.of().parseHex("8001000108000000" + "7fffffff" + "00".repeat(12));
        crowd(root.socket(), 20).send(binarySet).send(new byte[MIB]);
        assertThat(held(REQUESTS)).isLessThan(MIB);
    }

    @Test
    void clientsThatBeginLargeBodiesAndThenTrickle() {
        for (String request : List.of("POST /v1/txn", "PUT /v1/kv/a", "POST /rpc/set_bulk")) {
            Crowd crowd = crowd(request.contains("rpc") ? TYCOON : http, 200)
                    .send(declaring(request, 8 * MIB))
                    .send(new byte[MIB])
                    .send(" ");
            Wait.until("most are refused", () -> crowd.answered() >= 170);
            assertThat(crowd.answersSoFar()).anyMatch(answer -> answer.contains(FULL));
            assertThat(held(REQUESTS)).isLessThan(EIGHTH_OF_HEAP * 1.5);
            good.isServed();
            disperse();
        }
    }

    @Test
    void thousandsThatStopWithinTheirHeaders() {
        String headers =
                IntStream.range(0, 99).mapToObj(n -> "h" + n + ":a\r\n").collect(Collectors.joining());
        Crowd crowd = idle(http, 10_000).send("GET /healthz HTTP/1.1\r\n" + headers);

        Wait.until("most are dropped", () -> crowd.answered() >= 8000);
        assertThat(held(REQUESTS)).isLessThan(EIGHTH_OF_HEAP * 1.5);
    }

    @Test
    void peersAndMembersThatBeginLargeMessagesAndStop() {
        crowd(root.peer(), 60).send(peerHello()).send(Forgery.unfinishedPeerRequest(4 * MIB));
        Crowd members = crowd(RAFT, 20)
                .send(join(raftHello(RAFT), Forgery.raftRequestOf(16 * MIB)))
                .send(new byte[12 * MIB]);

        assertThat(held(PEERS)).isLessThan(EIGHTH_OF_HEAP * 2.0);
        good.isServed();
        Wait.until("most members are cut off", () -> members.send(" ").cutOff() >= 18);
    }

    @Test
    void deepJsonAndLongStrings() {
        for (String target : List.of("/v1/txn", "/v1/get")) {
            for (String body : List.of("[".repeat(MIB), "{\"ops\":".repeat(MIB / 8), "{\"keys\":" + "[".repeat(MIB))) {
                assertThat(root.http().post(target, body).status()).isEqualTo(400);
            }
        }
        String tooLong = "€" + "a".repeat(22 * MIB);
        assertThat(root.http()
                        .post("/v1/get", "{\"keys\":[\"" + tooLong + "\"]}")
                        .text())
                .contains("1 to 1024 bytes");
        assertThat(root.http()
                        .post("/v1/txn", "{\"ops\":[{\"op\":\"" + tooLong + "\"}]}")
                        .status())
                .isEqualTo(400);
        assertThat(root.http().post("/v1/txn", "{\"" + tooLong + "\":1}").text())
                .contains("far too long");
        assertThat(root.http()
                        .post("/v1/get", "{\"keys\":[" + "\"a\",".repeat(5 * MIB) + "\"a\"]}")
                        .text())
                .contains("10000");
        Http tycoon = new Http(TYCOON).with("Content-Type", "application/x-www-form-urlencoded");
        assertThat(tycoon.post("/rpc/get_bulk", "_" + tooLong + "=").status()).isEqualTo(400);
        assertThat(tycoon.post("/rpc/set", "key=a&value=b&xt=" + tooLong).status())
                .isEqualTo(400);
    }

    @Test
    void decompressionBombs() throws IOException {
        byte[] gzip = Forgery.gzipped(4096);
        Path gzipFile = Files.write(sandbox.path("bomb.jsonl"), gzip);
        Child importing =
                command("import", gzipFile.toString(), "--url", root.http().url());
        // A block of notes, each of two bytes in the file and fifty on the heap.
        byte[] notes = new ByteWriter().u8(2).varLong(16_000_000).toBytes();
        Path backup = Files.write(sandbox.path("bomb.backup"), Forgery.backup(notes, 4096));
        Child restoring = command("restore", backup.toString(), "--data", "restored");

        for (Http listener : List.of(root.http(), new Http(TYCOON))) {
            String target = listener.address().equals(TYCOON) ? "/bomb" : "/v1/kv/bomb";
            assertThat(listener.with("Content-Encoding", "gzip")
                            .send("PUT", target, gzip)
                            .status())
                    .isEqualTo(400);
        }
        // A peer port unpacks nothing. These are empty rows and records, which are far larger once read.
        byte[] packed = peerNotice(new LogMessage.PackedRows(MIB, Forgery.zstd(4096)));
        byte[] records = peerNotice(new LogMessage.Batch(1, Collections.nCopies(MIB, new byte[0])));
        Crowd peers = crowd(root.peer(), 5).send(join(peerHello(), packed, records));
        Wait.until(
                "they are cut off",
                () -> peers.send(peerNotice(new Message.Ping())).cutOff() == 5);

        assertRefused(importing, "compressed");
        assertRefused(restoring, "is damaged");
    }

    @Test
    void clientsThatNeverRead() {
        crowd(TYCOON, 10).send("GET /megabyte HTTP/1.1\r\n\r\n".repeat(5));
        crowd(http, 20).send("GET /v1/watch?after=0 HTTP/1.1\r\n\r\n");
        crowd(COLLECTOR, 10).send("GET /openapi.json HTTP/1.1\r\n\r\n".repeat(1000));
        crowd(http, 30).send("GET /v1/kv/large HTTP/1.1\r\n\r\n");
        assertThat(crowd(root.socket(), 30)
                        .send("get megabyte megabyte megabyte\r\n".repeat(2))
                        .answers())
                .anyMatch(answer -> answer.contains(FULL));
        crowd(root.socket(), 1000).send("get medium-0-0\r\n".repeat(6));

        good.isServed();
        assertThat(held(REPLIES)).isLessThan(2 * EIGHTH_OF_HEAP * 1.5);
    }

    @Test
    void peersAndMembersThatNeverRead() {
        DatabaseId database =
                DatabaseId.parse(root.status().get("database").asText()).orElseThrow();
        byte[] subscribe = peerRequest(new LogMessage.Subscribe(database, 0));
        List<Crowd> peers = Stream.of(
                        join(subscribe, peerNotice(new LogMessage.Ack(1L << 40))),
                        repeat(subscribe, 1000),
                        repeat(peerRequest(new LogMessage.ReadLog(database, 0, 0)), 1000),
                        repeat(peerRequest(new LogMessage.Scan(true, null, MIB)), 1000),
                        repeat(peerRequest(new ValueMessage.Fetch(false, List.of(megabyte))), 100))
                .map(requests -> crowd(root.peer(), 10).send(join(peerHello(), requests)))
                .toList();
        crowd(RAFT, 2).send(join(raftHello(RAFT), repeat(Forgery.raftRequest(), 2000)));
        byte[] ping = peerNotice(new Message.Ping());

        Wait.until(
                "their sockets are full",
                () -> held(PEERS) > 16 * MIB
                        || peers.stream().anyMatch(crowd -> crowd.send(ping).cutOff() > 0));
        good.isServed();
        assertThat(held(PEERS)).isLessThan(EIGHTH_OF_HEAP * 4);
    }

    @Test
    void tenThousandIdleClientsAreHeldAndOneMoreIsServed() {
        for (Address listener : List.of(root.socket(), TYCOON, COLLECTOR)) {
            Crowd crowd = idle(listener, 10_000);
            String request = listener.equals(root.socket()) ? "version\r\n" : "GET /good-1 HTTP/1.1\r\n\r\n";

            assertThat(crowd(listener, 1).send(request).answers().get(0))
                    .containsAnyOf("VERSION", "value 1", "no route");
            assertThat(crowd.answered()).isZero();
            good.isServed();
            disperse();
        }
    }

    @Test
    void tenThousandIdleStrangersAreTurnedAwayByThePortsBetweenNodes() {
        Crowd strangers = idle(root.peer(), 10_000);
        Wait.until("most are turned away", () -> strangers.answered() > 10_000 - HEAP_BYTES / 4 / (32 << 10));
        good.isServed();
        disperse();

        Crowd more = idle(RAFT, 10_000);
        Wait.until("most are turned away", () -> more.answered() >= 10_000 - 128);
        assertThat(crowd(RAFT, 1).send(raftHello(RAFT)).answers().get(0)).startsWith("CR\1\2");
    }

    @Test
    void connectionsLeaveDescriptorsForTheStoreAndTheOtherListeners() {
        Crowd crowd = idle(proxy.socket(), 2000);

        Wait.until("those past three quarters of its limit are refused", () -> crowd.answered() >= 2000 - 768);
        assertThat(crowd.answersSoFar())
                .allMatch(answer ->
                        answer.startsWith("SERVER_ERROR too many connections") && answer.contains("open files"));
        allHear(crowd(proxy.http().address(), 1).send("GET /v1/kv/medium-3-3 HTTP/1.1\r\n\r\n"), " 200 ");
        assertThat(crowd(proxy.http().address(), 100)
                        .send("GET /healthz HTTP/1.1\r\n\r\n")
                        .answers())
                .anyMatch(answer -> answer.contains(" 503 ") && answer.contains("too many connections"));
        disperse();
    }

    private Crowd crowd(Address listener, int size) {
        var crowd = new Crowd(listener, size);
        crowds.add(crowd);
        return crowd;
    }

    /** Comes in waves, since a connection that finds the kernel's backlog full waits for a second. */
    private Crowd idle(Address listener, int size) {
        Crowd crowd = crowd(listener, 0);
        for (int present = 0; present < size; present += 2000) {
            crowd.grow(2000);
            try (var last = new Crowd(listener, 1)) {
                last.send("no request at all, and long enough for any port\r\n\r\n")
                        .answers();
            }
        }
        return crowd;
    }

    /** Once they have gone, no budget holds more than the good client needs. */
    private void disperse() {
        crowds.forEach(Crowd::close);
        crowds.clear();
        Wait.until("the budgets are free", () -> held(REQUESTS) + held(REPLIES) + held(PEERS) < 16 << 10);
    }

    /** The metrics are a reply too, and so may have to be asked for again. */
    private static double held(String series) {
        var lines = new ArrayList<String>();
        Wait.until("the root gives its metrics", () -> {
            root.http()
                    .get("/metrics")
                    .text()
                    .lines()
                    .filter(line -> line.startsWith(series + " "))
                    .forEach(lines::add);
            return !lines.isEmpty();
        });
        return Double.parseDouble(lines.get(0).substring(series.length()));
    }

    private static Child command(String... arguments) {
        return sandbox.cinnabar(arguments).variable("CINNABAR_JAVA_OPTS", CAPS).start();
    }

    private static void assertRefused(Child command, String words) {
        Outcome outcome = command.awaitExit(Sandbox.PATIENCE);
        assertThat(outcome.status()).isEqualTo(1);
        assertThat(outcome.err()).contains(words).doesNotContain("OutOf", "\tat ");
    }

    private static void allHear(Crowd crowd, String... words) {
        assertThat(crowd.answers()).allSatisfy(answer -> assertThat(answer).contains(words));
    }

    private static String declaring(String request, long bytes) {
        return request + " HTTP/1.1\r\nContent-Length: " + bytes + "\r\n\r\n";
    }

    private static String chunked(String request) {
        return request + " HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n";
    }
}
