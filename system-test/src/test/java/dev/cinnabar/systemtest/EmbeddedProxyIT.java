package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cinnabar.client.CinnabarClient;
import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.client.Freshness;
import dev.cinnabar.client.Item;
import dev.cinnabar.client.Items;
import dev.cinnabar.client.Position;
import dev.cinnabar.client.PutOptions;
import dev.cinnabar.client.Transaction;
import dev.cinnabar.core.Role;
import dev.cinnabar.embedded.EmbeddedProxy;
import dev.cinnabar.ops.secret.CertifiedKey;
import dev.cinnabar.ops.secret.SecretFile;
import dev.cinnabar.ops.secret.Trust;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.cumulative.CumulativeCounter;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Proxies in this JVM, which follow a root in another over mutual TLS. */
@Sandboxed
class EmbeddedProxyIT {
    private static NodeProcess root;
    private static SSLContext tls;
    private static CinnabarClient client;

    @TempDir
    Path data;

    @BeforeAll
    static void startRoot(Sandbox sandbox) {
        sandbox.cinnabar("certs", "--node=root", "--node=service").run().succeeded();
        root = sandbox.node(Role.ROOT, "root")
                .flag("--tls-cert", "certs/root.pem")
                .flag("--tls-key", "certs/root.key")
                .flag("--tls-ca", "certs/ca.pem")
                .flag("--plain-http", true)
                .start();
        tls = Trust.in(file(sandbox, "ca.pem"))
                .context(CertifiedKey.in(file(sandbox, "service.pem"), file(sandbox, "service.key")));
        root.awaitReady();
        client = CinnabarClient.builder()
                .writeTo(root.http().url())
                .timeout(Sandbox.PATIENCE)
                .build();
    }

    @AfterAll
    static void closeClient() {
        client.close();
    }

    @Test
    void everyReadAgreesWithTheRootWhetherColdOrHot() {
        byte[] binary = {'s', '/', (byte) 0xff};
        client.commit(Transaction.builder()
                .put("s/flags", "é", PutOptions.none().withFlags(0xffff_ffffL))
                .put("s/empty", "")
                .put("s/large", new byte[1 << 20])
                .put(binary, new byte[] {0, 1})
                .build());
        List<String> keys = List.of("s/flags", "s/none", "s/empty", "s/flags");
        try (EmbeddedProxy proxy = builder().start(Sandbox.PATIENCE)) {
            assertThat(proxy.list("s/", Freshness.consistent())).containsExactlyElementsOf(client.list("s/"));
            for (int pass = 0; pass < 2; pass++) {
                for (String key : List.of("s/flags", "s/none", "s/large"))
                    assertThat(proxy.get(key)).isEqualTo(client.get(key));
                assertThat(proxy.getAll(keys)).containsExactlyElementsOf(client.getAll(keys));
                byte[] buffer = new byte[2];
                assertThat(proxy.read(binary, new byte[1])).isEqualTo(2);
                assertThat(proxy.read(binary, buffer)).isEqualTo(2);
                assertThat(buffer).containsExactly(0, 1);
                assertThat(proxy.read("s/large".getBytes(UTF_8), buffer)).isEqualTo(1 << 20);
                assertThat(proxy.read("s/never".getBytes(UTF_8), buffer)).isEqualTo(-1);
            }
            Wait.until("the lag is known", () -> proxy.status().lag().isPresent());
            assertThat(proxy.status().position()).contains(client.position(Freshness.consistent()));
        }
    }

    @Test
    void aListingOfManyPagesIsWhole() {
        Transaction.Builder large = Transaction.builder();
        IntStream.range(0, 9).forEach(n -> large.put("pages/" + n, new byte[1 << 20]));
        Position written = client.commit(large.build()).position();
        try (EmbeddedProxy proxy = builder().start(Sandbox.PATIENCE)) {
            assertThat(proxy.list("pages/", Freshness.atLeast(written))).hasSize(9);
        }
        IntStream.range(0, 9).forEach(n -> client.delete("pages/" + n));
    }

    @Test
    void aReadIsAsFreshAsItAsks() {
        try (EmbeddedProxy proxy = builder().start()) {
            for (int round = 0; round < 20; round++) {
                Position written = client.put("fresh", "v" + round).position();
                Freshness freshness = round % 2 == 0 ? Freshness.consistent() : Freshness.atLeast(written);
                assertThat(proxy.get("fresh", freshness).map(Item::text)).contains("v" + round);
            }
            assertFails(Code.WRONG_DATABASE, () -> proxy.position(Freshness.atLeast(new Position("0".repeat(32), 1))));
        }
    }

    @Test
    void withoutAnUpstreamItServesWhatItHoldsAndFailsTheRest() {
        client.put("alone/cold", "cold");
        Position written = client.put("alone/held", "held").position();
        try (EmbeddedProxy proxy = builder().recentWindow(Duration.ZERO).start(Sandbox.PATIENCE)) {
            proxy.get("alone/held", Freshness.atLeast(written));
            assertThatThrownBy(() -> builder().start()).hasMessageContaining(data.toString());
        }
        // Without TLS, the root does not let it in.
        EmbeddedProxy.Builder alone = EmbeddedProxy.builder(data, root.peer().toString());
        try (EmbeddedProxy proxy = alone.start(Duration.ZERO)) {
            assertThat(proxy.get("alone/held").map(Item::text)).contains("held");
            assertThat(proxy.get("alone/absent")).isEmpty();
            assertFails(Code.UNAVAILABLE, () -> proxy.get("alone/cold"));
        }
        try (EmbeddedProxy proxy = alone.timeout(Duration.ofMillis(200)).start()) {
            assertFails(Code.UNAVAILABLE, () -> proxy.get("alone/held", Freshness.consistent()));
        }
    }

    @Test
    void beforeItsFirstCopyNothingIsAMiss() {
        EmbeddedProxy.Builder alone = EmbeddedProxy.builder(data, root.peer().toString());
        assertThatThrownBy(() -> alone.start(Duration.ofMillis(50))).hasMessageContaining("no full copy");
        try (EmbeddedProxy proxy = alone.start()) {
            assertThat(proxy.status().isReady()).isFalse();
            assertFails(Code.UNAVAILABLE, () -> proxy.get("any"));
            assertFails(Code.UNAVAILABLE, () -> proxy.read(new byte[1], new byte[1]));
            assertFails(Code.UNAVAILABLE, () -> proxy.getAll(List.of()));
            assertFails(Code.UNAVAILABLE, () -> proxy.list(""));
        }
    }

    @Test
    void readsThatRaceWritesAndCloseAreExactOrFail() throws Exception {
        List<String> keys = IntStream.range(0, 60).mapToObj(n -> "race/" + n).toList();
        Position first = writeAll(keys, 0);
        // The values do not fit, so reads are on the disk and segments are being recycled when it closes.
        EmbeddedProxy proxy =
                builder().memoryBytes(64_000).timeout(Sandbox.PATIENCE).start();
        proxy.position(Freshness.atLeast(first));
        var reads = new AtomicLong();
        var readers = new ArrayList<FutureTask<Void>>();
        readers.add(untilClosed(() -> proxy.position(Freshness.atLeast(new Position(first.database(), 1L << 40)))));
        readers.add(untilClosed(() -> assertThat(proxy.list("race/")).hasSize(keys.size())));
        readers.add(untilClosed(() -> assertThat(
                        proxy.get("race/0").orElseThrow().text().chars().distinct())
                .hasSize(1)));
        for (List<String> some : List.of(keys, keys.subList(0, 2))) {
            readers.add(untilClosed(() -> {
                Items items = proxy.getAll(some);
                assertThat(items)
                        .hasSize(some.size())
                        .extracting(Item::version)
                        .containsOnly(items.position().index());
                reads.incrementAndGet();
            }));
        }
        for (int round = 1; round <= 20; round++) writeAll(keys, round);
        Wait.until(
                "many reads have been checked",
                () -> reads.get() > 500 || readers.stream().anyMatch(FutureTask::isDone));

        Thread.currentThread().interrupt();
        proxy.close();
        assertThat(Thread.interrupted()).isTrue();
        for (FutureTask<Void> reader : readers) reader.get();
        assertThat(proxy.status().isReady()).isFalse();
        proxy.close();
    }

    @Test
    void itLeavesNoThreadAndNoMeterBehind() {
        client.put("tidy", "yes");
        var meters = new SimpleMeterRegistry();
        Counter services = meters.counter("the.services.own");
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        try (EmbeddedProxy proxy = builder().meters(meters).start()) {
            proxy.get("tidy", Freshness.consistent());
            assertThat(meters.get("cinnabar.index")
                            .tag("data", data.toString())
                            .gauge()
                            .value())
                    .isPositive();
        }
        assertThat(meters.getMeters()).containsExactly(services);
        assertThat(meters.isClosed()).isFalse();
        // Well short of the minute after which a forgotten pool's threads would end by themselves.
        await().atMost(Duration.ofSeconds(30))
                .pollInSameThread()
                .untilAsserted(() -> assertThat(Thread.getAllStackTraces().keySet())
                        .filteredOn(thread -> !before.contains(thread))
                        .extracting(Thread::getName)
                        // The JDK's shared threads, and the workers of this test's client.
                        .allMatch(name -> name.matches("(CompletableFutureDelay|process reaper|HttpClient-).*")));
    }

    @Test
    void aFaultEndsTheProxyAndNotTheProcess() {
        client.put("fault", "survived");
        var faulty = new SimpleMeterRegistry() {
            @Override
            protected Counter newCounter(Meter.Id id) {
                if (!id.getName().equals("cinnabar.copy.bytes")) return super.newCounter(id);
                return new CumulativeCounter(id) {
                    @Override
                    public void increment(double amount) {
                        throw new OutOfMemoryError("on the thread that follows the log");
                    }
                };
            }
        };
        try (EmbeddedProxy proxy = builder().meters(faulty).start()) {
            Wait.until(
                    "it has stopped", () -> proxy.status().problem().orElse("").contains("follows the log"));
            assertFails(Code.INTERNAL, () -> proxy.get("fault"));
        }
        assertFails(Code.INTERNAL, () -> builder().meters(faulty).start(Sandbox.PATIENCE));
        try (EmbeddedProxy proxy = builder().start(Sandbox.PATIENCE)) {
            assertThat(proxy.get("fault").map(Item::text)).contains("survived");
        }
    }

    @Test
    void aHotReadIntoABufferAllocatesNothing() {
        Position written = client.put("hot", "x".repeat(300)).position();
        var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        try (EmbeddedProxy proxy = builder().start()) {
            proxy.get("hot", Freshness.atLeast(written));
            byte[] key = "hot".getBytes(UTF_8);
            byte[] buffer = new byte[300];
            proxy.read(key, buffer);
            long before = threads.getCurrentThreadAllocatedBytes();
            for (int i = 0; i < 100_000; i++) proxy.read(key, buffer);
            assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(100_000);
        }
    }

    @Test
    void badSettingsAndKeysAreRefused() {
        assertRefused("no upstream", () -> EmbeddedProxy.builder(data));
        assertRefused("HOST:PORT", () -> EmbeddedProxy.builder(data, "http://relay"));
        assertRefused("MaxDirectMemorySize", () -> builder().memoryBytes(Long.MAX_VALUE));
        assertRefused("not a name", () -> builder().name("a\nb"));
        assertRefused("no database id", () -> builder().adoptDatabase("7"));
        try (EmbeddedProxy proxy = builder().start()) {
            assertRefused("1 to 1024", () -> proxy.get(""));
            assertRefused("1 to 1024", () -> proxy.getAll(List.of("k".repeat(1025))));
            assertRefused("surrogate", () -> proxy.list("\uD800"));
        }
    }

    private EmbeddedProxy.Builder builder() {
        return EmbeddedProxy.builder(data, root.peer().toString())
                .tls(() -> tls)
                .timeout(Sandbox.PATIENCE);
    }

    private static Position writeAll(List<String> keys, int round) {
        Transaction.Builder all = Transaction.builder();
        keys.forEach(key -> all.put(key, Character.toString('a' + round).repeat(900)));
        return client.commit(all.build()).position();
    }

    private static FutureTask<Void> untilClosed(Runnable read) {
        var task = new FutureTask<Void>(
                () -> assertFails(Code.CLOSED, () -> {
                    while (true) read.run();
                }),
                null);
        new Thread(task).start();
        return task;
    }

    private static void assertFails(Code code, Runnable call) {
        assertThatThrownBy(call::run)
                .isInstanceOfSatisfying(
                        CinnabarClientException.class,
                        e -> assertThat(e.code()).as("%s", e).isEqualTo(code));
    }

    private static void assertRefused(String words, Runnable call) {
        assertThatThrownBy(call::run)
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(words);
    }

    private static SecretFile file(Sandbox sandbox, String name) {
        return SecretFile.read("the file", sandbox.path("certs/" + name));
    }
}
