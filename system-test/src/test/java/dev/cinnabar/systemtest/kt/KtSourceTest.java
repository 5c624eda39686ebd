package dev.cinnabar.systemtest.kt;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.bridge.kt.KtSettings;
import dev.cinnabar.bridge.kt.KtSource;
import dev.cinnabar.bridge.sink.Bridge;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.Wait;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Bridges on threads, between a master on a socket and a target in memory that remembers every commit. */
class KtSourceTest {
    private static final KtSettings.Start FROM_THE_START = new KtSettings.Start.After(0);
    private static final KtSettings.Start LOAD = new KtSettings.Start.Load(false);

    private final MemoryTarget target = new MemoryTarget();
    private final List<FutureTask<Void>> bridges = new ArrayList<>();
    private KtMaster master;
    private int serverId = KtSettings.SERVER_ID;
    private int database;
    private String prefix = "";
    private KtSettings.Layout layout = KtSettings.Layout.USUAL;

    @BeforeEach
    void startMaster() throws IOException {
        master = new KtMaster();
    }

    @AfterEach
    void stop() throws IOException {
        bridges.forEach(bridge -> bridge.cancel(true));
        master.close();
    }

    @Test
    void everyCommitShowsTheMasterAtItsPositionThroughKillsAndWithTwoBridges() {
        var random = new Random(Long.getLong("cinnabar.seed", 1L));
        var states = new HashMap<Long, Map<String, String>>();
        int clears = 0;
        start(FROM_THE_START);
        start(FROM_THE_START);
        for (int round = 0; round < 12; round++) {
            long timestamp = 0;
            for (int i = 0; i < 50; i++) {
                String key = "key\u00ff\0" + random.nextInt(20);
                int dice = random.nextInt(50);
                if (dice == 0) clears++;
                if (dice == 0) timestamp = master.clear(0);
                else if (dice == 1) timestamp = master.clear(1);
                else if (dice < 6) timestamp = master.set(1, key, "other", KtMaster.NEVER);
                else if (dice < 16) timestamp = master.remove(key);
                else timestamp = master.set(key, "v".repeat(random.nextInt(300)));
                states.put(timestamp, values());
                if (i == 25 && round % 3 == 0) master.hangUp();
            }
            bridges.remove(0).cancel(true);
            start(FROM_THE_START);
            awaitPosition(timestamp);
        }

        long last = 0;
        for (MemoryTarget.Commit commit : target.commits()) {
            if (commit.from().equals(commit.to())) continue; // Part of a clear.
            long timestamp = Long.parseLong(commit.to().replaceAll(".*=", ""));
            assertThat(timestamp).isGreaterThan(last);
            assertThat(commit.values()).isEqualTo(states.get(timestamp));
            last = timestamp;
        }
        assertThat(clears).isPositive();
        assertThat(target.commits()).hasSizeLessThan(states.size() / 2);
    }

    @Test
    void heartbeatsAreAnsweredAndMoveNothing() {
        long timestamp = master.set("a", "1");
        start(FROM_THE_START);
        awaitPosition(timestamp);
        Wait.until("heartbeats are answered", () -> master.heartbeatsAnswered.get() > 10);
        assertThat(target.commits()).hasSize(1);
    }

    @Test
    void whatIsGatheredIsCommittedWhileTheMasterStallsInAFrame() {
        long timestamp = master.set("a", "1");
        // The start of a set. The next heartbeat is taken for more of it, so the master waits for an answer.
        master.append(ByteBuffer.allocate(21)
                .put((byte) 0xB1)
                .putLong(timestamp + 1)
                .putInt(16_392)
                .putInt(0x0001_0000)
                .putInt(0xA101_FF7F)
                .array());
        start(FROM_THE_START);
        awaitPosition(timestamp);
    }

    @Test
    void aClearThatIsCutShortIsFinishedAndSparesOtherKeys() throws Exception {
        prefix = "kt/";
        target.commit(List.of(Op.Put.of(Key.of("mine"), new byte[0], 0, 0)), "", "");
        long timestamp = 0;
        for (int i = 0; i < 10; i++) timestamp = master.set("key" + i, "v");
        FutureTask<Void> first = start(FROM_THE_START);
        awaitPosition(timestamp);
        target.failAfter(1);
        master.clear(0);
        timestamp = master.set("after", "v");
        assertStops(first, "killed");
        assertThat(target.values().size()).isBetween(2, 10);

        start(FROM_THE_START);
        awaitPosition(timestamp);
        assertThat(target.values()).containsOnlyKeys("mine", "kt/after");
    }

    @ParameterizedTest
    @CsvSource({
        "A7,unknown type 0xA7",
        "A500,do not add up",
        "A20561,do not add up",
        "A1017F61,do not add up",
        "A2FFFFFFFFFF01,malformed size",
        "A281,malformed size",
        "'',malformed record"
    })
    void aRecordThatIsNotUnderstoodStopsTheBridgeJustBeforeIt(String hex, String cause) {
        long good = master.set("before", "1");
        long bad = master.append(0, new String(HexFormat.of().parseHex(hex), ISO_8859_1));
        long last = master.set("after", "1");
        assertStops(start(FROM_THE_START), cause, "--after " + bad);
        assertThat(target.position()).endsWith("at=" + good);

        target.forget();
        start(new KtSettings.Start.After(bad));
        awaitPosition(last);
        assertThat(target.values()).isEqualTo(values());
    }

    @Test
    void aSkipIsPassedOverAndAnUnknownFrameIsNot() {
        long timestamp = master.set("a", "1");
        master.append(
                ByteBuffer.allocate(13).put((byte) 0xB1).putLong(timestamp + 1).array());
        timestamp = master.set("b", "2");
        master.append(
                ByteBuffer.allocate(9).put((byte) 0xB7).putLong(timestamp + 1).array());
        assertStops(start(FROM_THE_START), "unknown type 0xB7");
        assertThat(target.values()).containsOnlyKeys("a", "b");
    }

    @Test
    void aValuePastTheLimitStopsTheBridgeUntilItMayBeDropped() {
        master.set("big", "small");
        master.set("k".repeat(5000), "too long a key");
        master.set("big", "x".repeat(Limits.VALUE_BYTES_MAX + 100));
        long last = master.set("after", "1");
        assertStops(start(FROM_THE_START), "\"big\"", "--drop-oversized");

        layout = new KtSettings.Layout(null, false, true);
        start(FROM_THE_START);
        awaitPosition(last);
        assertThat(target.values()).containsOnlyKeys("after");
        assertThat(target.position()).endsWith("left-out=2");
    }

    @Test
    void aGapInTheMastersLogIsRefusedAndALoadRepairsIt() {
        master.set("stale", "1");
        long applied = master.set("kept", "1");
        FutureTask<Void> first = start(FROM_THE_START);
        awaitPosition(applied);
        first.cancel(true);
        master.remove("stale");
        master.set("missed", "1");
        master.dropLog();
        assertStops(start(FROM_THE_START), "lacks the last record", "" + applied);
        long last = master.set("later", "1");
        assertStops(start(FROM_THE_START), "lacks the last record", "--load --prune");
        assertThat(target.values()).containsOnlyKeys("stale", "kept");

        target.forget();
        start(new KtSettings.Start.Load(true));
        awaitPosition(last);
        assertThat(target.values()).containsOnlyKeys("kept", "missed", "later");
    }

    @ParameterizedTest
    @CsvSource({"49,true", "48,false"})
    void aLoadUnderWritesOutlivesItsConnectionAndResumesIfKeysAreOrdered(String type, boolean resumes) {
        master.type = type;
        for (int i = 100; i < 300; i++) master.set("key " + i, i % 2 == 0 ? "a+b %41" : "\t\n\u00ff\0" + i);
        master.set(0, "lease", "v", 4_102_444_800L);
        master.dropLog();
        master.set("recent", "");
        var steps = new AtomicInteger();
        master.onCursorStep = () -> {
            if (steps.incrementAndGet() != 150) return;
            master.set("key 100", "rewritten behind the cursor");
            master.remove("key 101");
            master.hangUp();
        };
        start(LOAD);
        Wait.until(
                "the load is whole", () -> steps.get() > 150 && target.values().equals(values()));
        assertThat(master.recordsServed.get() < 210).isEqualTo(resumes);
        assertThat(target.put("lease").deadlineMillis()).isEqualTo(4_102_444_801_000L);
    }

    @Test
    void aLogThatIsDeletedDuringALoadIsNoticed() {
        master.set("a", "1");
        master.onCursorStep = () -> {
            if (master.recordsServed.get() == 0) return;
            master.onCursorStep = () -> {};
            master.dropLog();
        };
        assertStops(start(LOAD), "lacks the last record");
    }

    @Test
    void wrongSettingsAreNamedAndLeaveNoPosition() {
        master.set("a", "1");
        serverId = 1;
        assertStops(start(FROM_THE_START), "choose another --sid");
        serverId = 2;
        database = 3;
        assertStops(start(LOAD), "no such database", "--db");
        database = 0;
        master.options = "2";
        assertStops(start(LOAD), "--expiry-prefix=false");
        master.options = "0";
        master.hasLog = false;
        assertStops(start(LOAD), "-ulog");
        assertStops(start(FROM_THE_START), "-ulog");
        assertThat(target.commits()).isEmpty();

        master.hasLog = true;
        start(FROM_THE_START);
        awaitPosition(master.set("b", "2"));
        prefix = "other/";
        assertStops(start(FROM_THE_START), "--prefix", "--position");
    }

    private FutureTask<Void> start(KtSettings.Start start) {
        var settings = new KtSettings(master.address(), serverId, database, prefix.getBytes(ISO_8859_1), layout, start);
        var bridge = new FutureTask<Void>(new Bridge(new KtSource(settings), target, Duration.ofMillis(10)), null);
        new Thread(bridge, "bridge").start();
        bridges.add(bridge);
        return bridge;
    }

    private Map<String, String> values() {
        var values = new TreeMap<String, String>();
        master.records().forEach((key, stored) -> values.put(key, stored.value()));
        return values;
    }

    private void awaitPosition(long timestamp) {
        Wait.until("the position is " + timestamp, () -> target.position().contains("following at=" + timestamp));
    }

    private static void assertStops(FutureTask<Void> bridge, String... words) {
        assertThatThrownBy(() -> bridge.get(Sandbox.PATIENCE.toSeconds(), TimeUnit.SECONDS))
                .cause()
                .hasMessageContainingAll(words);
    }
}
