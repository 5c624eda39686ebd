package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import dev.cinnabar.client.CinnabarClient;
import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.client.Item;
import dev.cinnabar.client.load.Computation;
import dev.cinnabar.client.load.Loader;
import dev.cinnabar.core.Role;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The loaders here have the token of a producer that may write only under {@code svc/}. */
@Sandboxed
class LoaderIT {
    private static final Duration HOUR = Duration.ofHours(1);
    private static final String REFUSED_TRANSACTIONS =
            "cinnabar_http_requests_seconds_count{method=\"POST\",route=\"/v1/txn\",status=\"412\"}";

    private static Sandbox sandbox;
    private static NodeProcess root;
    private static String token;
    private static CinnabarClient client;
    /** Its leases outlast a test, so that one which is not released fails it. */
    private static Loader loader;

    @BeforeAll
    static void startRoot(Sandbox shared) throws IOException {
        sandbox = shared;
        root = sandbox.node(Role.ROOT, "root")
                .flag("--admin-token-file", Files.writeString(sandbox.path("admin.token"), "admin-4c1d07"))
                .start()
                .awaitReady();
        token = root.http()
                .withToken("admin-4c1d07")
                .send("PUT", "/v1/producers/svc", bytes("{\"prefixes\":[\"svc/\"]}"))
                .json()
                .get("token")
                .asText();
        client = CinnabarClient.builder()
                .writeTo(root.http().url())
                .token(token)
                .timeout(Sandbox.PATIENCE)
                .build();
        loader = Loader.builder(client).leaseTtl(HOUR).build();
    }

    @AfterAll
    static void closeClient() {
        client.close();
    }

    @Test
    void callersInSeveralProcessesCauseOneLoadThatOutlastsItsLease() throws IOException {
        double refusedBefore = root.metric(REFUSED_TRANSACTIONS);
        String peer = root.peer().toString();
        List<Child> services =
                List.of(service("a", "svc/fleet", 4), service("b", "svc/fleet", 4), service("c", "svc/fleet", 4, peer));
        services.forEach(service -> service.awaitOutput("asking"));
        var versions = new HashSet<Long>();
        Wait.until("the lease has been renewed for longer than its TTL", () -> {
            client.get("svc/fleet#lease").ifPresent(lease -> versions.add(lease.version()));
            return versions.size() > 5;
        });
        for (String name : List.of("a", "b", "c")) Files.createFile(sandbox.path(name + ".go"));

        List<String> lines = services.stream()
                .flatMap(service ->
                        service.awaitExit(Sandbox.PATIENCE).succeeded().out().lines())
                .toList();
        assertThat(lines).containsOnlyOnce("computing");
        String stored = client.get("svc/fleet").orElseThrow().text();
        assertThat(lines).filteredOn(("got " + stored)::equals).hasSize(3 * LoadingService.THREADS);
        assertThat(client.get("svc/fleet#lease")).isEmpty();
        assertThat(root.metric(REFUSED_TRANSACTIONS) - refusedBefore)
                .as("writes tried by those who waited")
                .isLessThanOrEqualTo(2);
    }

    @Test
    void aLoaderThatIsKilledHoldsNobodyUpForLong() {
        Child service = service("killed", "svc/killed", 1);
        service.awaitOutput("computing");
        service.kill();
        assertThat(get(loader, "svc/killed", () -> bytes("heir"))).isEqualTo("heir");
        assertThat(client.get("svc/killed").map(Item::text)).contains("heir");
    }

    @Test
    void aLoaderThatWasPausedPastItsLeaseStoresNothing() throws IOException {
        Child service = service("paused", "svc/paused", 1);
        service.awaitOutput("computing");
        sandbox.shell("kill -STOP " + service.pid()).run().succeeded();
        Files.createFile(sandbox.path("paused.go"));
        double refusedBefore = root.metric(REFUSED_TRANSACTIONS);
        // The key is still absent when it wakes, so that only its lease can stop it.
        assertThat(get(loader, "svc/paused", () -> {
                    sandbox.shell("kill -CONT " + service.pid()).run().succeeded();
                    service.awaitOutput("got paused");
                    return bytes("newer");
                }))
                .isEqualTo("newer");
        service.awaitExit(Sandbox.PATIENCE).succeeded();
        assertThat(client.get("svc/paused").map(Item::text)).contains("newer");
        assertThat(root.metric(REFUSED_TRANSACTIONS)).isGreaterThan(refusedBefore);
    }

    @Test
    void aFailureGoesToItsOwnCallerAndThoseWhoWaitedGoOn() throws Exception {
        var failure = new IOException("the origin is down");
        var waiter = new FutureTask<>(() -> get(loader, "svc/fails", () -> bytes("second")));
        assertThatThrownBy(() -> get(loader, "svc/fails", () -> {
                    var thread = new Thread(waiter);
                    thread.start();
                    Wait.until("the other caller waits", () -> thread.getState() != Thread.State.RUNNABLE);
                    throw failure;
                }))
                .isSameAs(failure);
        assertThat(waiter.get()).isEqualTo("second");
    }

    @Test
    void aLoadThatHangsIsWaitedForOnlySoLongAndThenReplaced() throws Exception {
        Loader strict = Loader.builder(client)
                .leaseTtl(Duration.ofSeconds(1))
                .loadTimeout(Duration.ofMillis(300))
                .build();
        var mayEnd = new CompletableFuture<byte[]>();
        var computing = new CompletableFuture<Void>();
        var hung = new FutureTask<>(() -> get(strict, "svc/hangs", () -> {
            computing.complete(null);
            return mayEnd.get();
        }));
        new Thread(hung).start();
        computing.get();

        assertThat(get(strict, "svc/hangs", () -> bytes("newer"))).isEqualTo("newer");
        mayEnd.complete(bytes("older"));
        assertThat(hung.get()).isEqualTo("newer");

        client.put("svc/held#lease", "someone");
        Loader hasty = Loader.builder(client).maxWait(Duration.ofMillis(100)).build();
        assertFails(Code.UNAVAILABLE, "still loading", () -> get(hasty, "svc/held", () -> bytes("x")));
    }

    @Test
    void aValueIsKeptForItsTtlAndAPutDuringTheLoadWins() {
        loader.get("svc/brief", Duration.ofMillis(200), () -> bytes("first"));
        Wait.until("the value expires", () -> client.get("svc/brief").isEmpty());
        assertThat(get(loader, "svc/brief", () -> bytes("second"))).isEqualTo("second");
        assertThat(get(loader, "svc/brief", () -> bytes("third"))).isEqualTo("second");

        assertThat(get(loader, "svc/put", () -> {
                    client.put("svc/put", "by hand");
                    return bytes("computed");
                }))
                .isEqualTo("by hand");
        assertThat(client.get("svc/put#lease")).isEmpty();
    }

    @Test
    void aRenewalWhoseAnswerIsLostDoesNotLoseTheLease() throws IOException {
        var writes = new CopyOnWriteArrayList<String>();
        HttpServer lossy = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        lossy.createContext("/v1/txn", exchange -> {
            String id = exchange.getRequestHeaders().getFirst("Idempotency-Key");
            Http.Reply reply = root.http()
                    .withToken(token)
                    .with("Idempotency-Key", id)
                    .send("POST", "/v1/txn", exchange.getRequestBody().readAllBytes());
            writes.addIfAbsent(id);
            boolean lost = writes.indexOf(id) == 1;
            byte[] body = lost ? bytes("{\"error\":\"internal\",\"message\":\"lost\"}") : reply.body();
            exchange.getResponseHeaders()
                    .put("Cinnabar-Database", reply.headers().allValues("Cinnabar-Database"));
            exchange.sendResponseHeaders(lost ? 500 : reply.status(), body.length);
            exchange.getResponseBody().write(body);
            exchange.close();
        });
        lossy.start();
        try (var writer = CinnabarClient.builder()
                .writeTo("http://127.0.0.1:" + lossy.getAddress().getPort())
                .build()) {
            Loader unlucky = Loader.builder(writer)
                    .readFrom(client)
                    .leaseTtl(Duration.ofSeconds(4))
                    .build();
            get(unlucky, "svc/lossy", () -> {
                Wait.until("a renewal is committed", () -> writes.size() > 1);
                return bytes("kept");
            });
            assertThat(client.get("svc/lossy").map(Item::text)).contains("kept");
        } finally {
            lossy.stop(0);
        }
    }

    @Test
    void whatCannotWorkIsRefusedAndLeavesNoLease() {
        assertFails(Code.FORBIDDEN, "other/", () -> get(loader, "other/key", () -> bytes("x")));
        assertFails(Code.TOO_LARGE, "bytes", () -> get(loader, "svc/bad", () -> new byte[(25 << 20) + 1]));
        assertThatThrownBy(() -> get(loader, "svc/bad", () -> null)).hasMessageContaining("returned null");
        assertThatThrownBy(() -> get(loader, "svc/bad", () -> loader.get("svc/bad", HOUR, () -> bytes("x"))))
                .hasMessageContaining("its own result");
        assertThatThrownBy(() -> get(loader, "svc/bad#lease", () -> bytes("x"))).hasMessageContaining("as a lease");
        assertThatThrownBy(() -> get(loader, "svc/" + "k".repeat(1020), () -> bytes("x")))
                .hasMessageContaining("shorten it by 6 bytes");
        assertThat(client.list("svc/bad")).isEmpty();
    }

    @Test
    void leasesCanBeKeptOutOfAPrefix() {
        Loader tidy = Loader.builder(client).leasePrefix("svc/leases/").build();
        get(tidy, "svc/tidy/a", () -> {
            assertThat(client.list("svc/tidy/")).isEmpty();
            assertThat(client.get("svc/leases/svc/tidy/a#lease")).isPresent();
            return bytes("x");
        });
        assertThat(client.list("svc/tidy/")).hasSize(1);
    }

    @Test
    void theManualsExamplesRun() throws IOException {
        JavaExamples.run(
                sandbox,
                "docs/embedded.md",
                Map.of(
                        "127.0.0.1:7412",
                        root.peer().toString(),
                        "http://127.0.0.1:7400\")",
                        root.http().url() + "\").token(\"admin-4c1d07\")"));
    }

    /** With no flag but a heap that is smaller than the default memory tier, and one that makes it start sooner. */
    private static Child service(String name, String key, int leaseSeconds, String... upstream) {
        return sandbox.command(JavaExamples.java())
                .with("-Xmx64m", "-XX:TieredStopAtLevel=1", "-cp", System.getProperty("java.class.path"))
                .with(LoadingService.class.getName(), name, root.http().url(), token, key, "" + leaseSeconds)
                .with(upstream)
                .start();
    }

    private static <E extends Exception> String get(Loader from, String key, Computation<E> computation) throws E {
        return new String(from.get(key, HOUR, computation), UTF_8);
    }

    private static void assertFails(Code code, String words, Runnable call) {
        assertThatThrownBy(call::run)
                .hasMessageContaining(words)
                .isInstanceOfSatisfying(
                        CinnabarClientException.class, e -> assertThat(e.code()).isEqualTo(code));
    }

    private static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }
}
