package dev.cinnabar.proxy.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Shard;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.store.RealMachine;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.memory.Held;
import dev.cinnabar.store.memory.MemoryTier;
import dev.cinnabar.store.state.Change;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ValueCacheTest {
    private static final int VALUE_BYTES = 960;
    /** With its key and overhead, every value counts 1000 bytes. */
    private static final long SIZE = 100 * 1000;

    @TempDir
    Path temp;

    private long nowMillis = 1_800_000_000_000L;
    private CacheSettings settings =
            new CacheSettings(SIZE, Duration.ofMinutes(10), Duration.ofDays(3), Duration.ofDays(30));
    private final MemoryTier memory = new MemoryTier(1 << 20);
    private ValueCache cache;

    @BeforeEach
    void open() {
        memory.reset(1, 1, () -> {});
        cache = new ValueCache(
                temp.resolve("cache"),
                settings,
                new DiskSpace(temp, 0L),
                memory,
                new RealMachine() {
                    @Override
                    public long millis() {
                        return nowMillis;
                    }
                },
                new SimpleMeterRegistry());
    }

    @AfterEach
    void close() {
        cache.close();
    }

    private void reopen(long sizeBytes, Duration recentWindow, Duration retention) {
        close();
        settings = new CacheSettings(sizeBytes, recentWindow, retention, settings.shardRetention());
        open();
    }

    private static Key key(int number) {
        return Key.of("k%07d".formatted(number));
    }

    private static byte[] value(int number, long version) {
        byte[] value = new byte[VALUE_BYTES];
        new Random(number * 1000L + version).nextBytes(value);
        return value;
    }

    private static Entry entry(int number, long version) {
        return Op.Put.of(key(number), value(number, version), 0, 0).entryAt(version);
    }

    private static ValueRef ref(int number, long version) {
        return ValueRef.of(key(number), entry(number, version));
    }

    private void write(int number, long version) {
        cache.written(List.of(new Change(
                key(number),
                version == 1 ? null : entry(number, version - 1),
                entry(number, version),
                value(number, version))));
    }

    /** As a client's read does: fetches on a miss. */
    private void read(int number) {
        if (cache.get(List.of(ref(number, 1)), true).get(0) == null)
            cache.put(Map.of(ref(number, 1), value(number, 1)));
    }

    private boolean holds(int number, long version) {
        return cache.get(List.of(ref(number, version)), false).get(0) != null;
    }

    private long held(IntStream numbers) {
        return numbers.filter(number -> holds(number, 1)).count();
    }

    private void pass(Duration time) {
        cache.recordMemoryUses(() -> false);
        nowMillis += time.toMillis();
        cache.tidy(() -> false);
    }

    private static IntStream inShard(Shard shard, boolean inside) {
        return IntStream.iterate(0, number -> number + 1).filter(number -> shard.holds(key(number)) == inside);
    }

    @Test
    void eachKindOfValueStaysForItsOwnTime() {
        var shard = new Shard(1, 4);
        cache.setShard(shard);
        int ofShard = inShard(shard, true).findFirst().orElseThrow();
        int[] others = inShard(shard, false).limit(2).toArray();
        write(others[0], 1);
        read(others[1]);
        read(ofShard);

        pass(Duration.ofMinutes(9));
        assertThat(cache.count()).isEqualTo(3);
        pass(Duration.ofMinutes(2));
        assertThat(holds(others[0], 1)).as("written and never read").isFalse();
        pass(Duration.ofDays(2));
        assertThat(cache.count()).isEqualTo(2);
        pass(Duration.ofDays(2));
        assertThat(holds(others[1], 1)).as("read four days ago").isFalse();
        assertThat(holds(ofShard, 1)).isTrue();
        pass(Duration.ofDays(27));
        assertThat(cache.bytes()).isZero();
    }

    @Test
    void retentionRunsFromTheLastUseOnDiskOrInMemory() {
        read(1);
        read(2);
        memory.fill(key(2), new Held(1, 0, value(2, 1)), 1);
        for (int day = 0; day < 10; day += 2) {
            assertThat(cache.get(List.of(ref(1, 1)), true)).doesNotContainNull();
            assertThat(memory.get(key(2), 1)).isNotNull();
            pass(Duration.ofDays(2));
        }
        assertThat(cache.count()).isEqualTo(2);

        pass(Duration.ofDays(2));

        assertThat(cache.count()).isZero();
        assertThat(memory.get(key(2), 1)).isNull();
    }

    @Test
    void aReadNeverShortensTheRecentWindow() {
        reopen(SIZE, Duration.ofMinutes(10), Duration.ofMinutes(1));
        write(1, 1);
        read(1);

        pass(Duration.ofMinutes(5));
        assertThat(holds(1, 1)).isTrue();
        pass(Duration.ofMinutes(6));
        assertThat(holds(1, 1)).isFalse();
    }

    @Test
    void aWriteReplacesOnlyAHeldKeysValueWhenTheWindowIsOff() {
        reopen(SIZE, Duration.ZERO, Duration.ofDays(3));
        read(1);
        cache.offer(ref(2, 1), value(2, 1));
        for (int number = 1; number <= 3; number++) write(number, 2);

        assertThat(holds(1, 1)).as("for a read that began before the write").isTrue();
        pass(Duration.ofDays(2));
        assertThat(List.of(holds(1, 1), holds(1, 2), holds(2, 2), holds(3, 2)))
                .containsExactly(false, true, true, false);

        write(1, 3);
        pass(Duration.ofDays(2));
        assertThat(cache.count()).as("a write is not a use").isZero();
    }

    @Test
    void aDamagedBlockEmptiesTheCacheWhichThenWorksAgain() throws IOException {
        IntStream.range(0, 90).forEach(this::read);
        damageAValue();
        assertThat(held(IntStream.range(0, 90))).isBetween(1L, 89L);
        assertThat(cache.problem()).contains("damaged");
        pass(Duration.ZERO);
        assertThat(cache.count()).isZero();
        IntStream.range(0, 90).forEach(this::read);
        assertThat(held(IntStream.range(0, 90))).isEqualTo(90);
        assertThat(cache.problem()).isNull();
    }

    @Test
    void aCacheThatRefusesWritesAfterDamageIsEmptiedToo() throws IOException {
        IntStream.range(0, 90).forEach(this::read);
        damageAValue();
        cache.put(Map.of(ref(0, 2), value(0, 2), ref(89, 2), value(89, 2)));
        assertThatThrownBy(cache.shelves()::compact).hasMessageContaining("damaged");

        pass(Duration.ofDays(4));
        pass(Duration.ZERO);
        read(1);
        assertThat(cache.count()).isEqualTo(1);
    }

    private void damageAValue() throws IOException {
        close();
        try (Stream<Path> files = Files.list(temp.resolve("cache"))) {
            Path values = files.filter(file -> file.toString().endsWith(".sst"))
                    .max(Comparator.comparingLong(file -> file.toFile().length()))
                    .orElseThrow();
            byte[] bytes = Files.readAllBytes(values);
            bytes[bytes.length / 2] ^= 1;
            Files.write(values, bytes);
        }
        open();
    }

    @Test
    void aBurstOfTheShardsValuesLeavesTheOthersAnEighth() {
        var shard = new Shard(0, 2);
        cache.setShard(shard);
        inShard(shard, false).limit(50).forEach(this::read);
        var burst = new HashMap<ValueRef, byte[]>();
        inShard(shard, true).limit(200).forEach(number -> burst.put(ref(number, 1), value(number, 1)));
        cache.put(burst);
        assertThat(held(inShard(shard, false).limit(50))).isEqualTo(12);
    }

    @Test
    void unreadValuesGoFirstAndTheShardsLast() {
        var shard = new Shard(0, 2);
        cache.setShard(shard);
        inShard(shard, true).limit(50).forEach(this::read);
        inShard(shard, false).limit(30).forEach(this::read);
        for (int number = 5000; number < 5200; number++) write(number, 1);
        assertThat(held(inShard(shard, false).limit(30))).isEqualTo(30);

        inShard(shard, false).skip(30).limit(500).forEach(this::read);

        assertThat(held(IntStream.range(5000, 5200))).isZero();
        assertThat(held(inShard(shard, false).limit(30))).isZero();
        assertThat(held(inShard(shard, true).limit(50))).isEqualTo(50);
        assertThat(cache.bytes()).isBetween(SIZE * 9 / 10, SIZE);
    }

    @ParameterizedTest
    @CsvSource({"0, 70", "1, 70", "4, 8"})
    void aScanDoesNotFlushTheHotSet(int shards, int hot) {
        if (shards > 0) cache.setShard(new Shard(0, shards));
        for (int round = 0; round < 2; round++) IntStream.range(0, hot).forEach(this::read);

        IntStream.range(1000, 3000).forEach(this::read);

        assertThat(held(IntStream.range(0, hot))).isEqualTo(hot);
        assertThat(cache.bytes()).isLessThanOrEqualTo(SIZE);
    }

    @Test
    void aShardThatFillsTheCacheLeavesRoomForTheHostsOwnReads() {
        var shard = new Shard(0, 2);
        cache.setShard(shard);
        inShard(shard, true).limit(300).forEach(this::read);

        inShard(shard, false).limit(10).forEach(this::read);

        assertThat(held(inShard(shard, false).limit(10))).isEqualTo(10);
    }

    @Test
    void aNewHotSetTakesThePlaceOfAnOldOne() {
        for (int round = 0; round < 2; round++) IntStream.range(0, 95).forEach(this::read);
        for (int number = 1000; number < 1060; number++) {
            read(number);
            read(number);
        }

        assertThat(held(IntStream.range(1000, 1060))).isEqualTo(60);
    }

    @Test
    void doublingTheShardsKeepsEveryValueAndReshelvesHalf() {
        cache.setShard(new Shard(0, 1));
        IntStream.range(0, 80).forEach(this::read);
        var half = new Shard(1, 2);

        cache.setShard(half);
        pass(Duration.ofDays(1));
        assertThat(cache.count()).isEqualTo(80);
        reopen(SIZE, settings.recentWindow(), settings.retention());
        pass(Duration.ofDays(3));

        for (int number = 0; number < 80; number++) assertThat(holds(number, 1)).isEqualTo(half.holds(key(number)));
    }

    @Test
    void aRestartKeepsValuesAndASmallerSizeKeepsTheHotOnes() {
        IntStream.range(0, 90).forEach(this::read);
        IntStream.range(0, 10).forEach(this::read);
        pass(Duration.ZERO);

        reopen(SIZE / 5, settings.recentWindow(), settings.retention());
        assertThat(cache.count()).isEqualTo(90);
        pass(Duration.ZERO);

        assertThat(cache.bytes()).isLessThanOrEqualTo(SIZE / 5);
        assertThat(held(IntStream.range(0, 10))).isEqualTo(10);
    }

    @Test
    void aReadWritesNothing() throws IOException {
        read(1);
        long before = filesBytes();

        for (int i = 0; i < 1000; i++) read(1);

        assertThat(filesBytes()).isEqualTo(before);
        cache.recordUses(1);
        assertThat(filesBytes()).isGreaterThan(before);
    }

    @Test
    void diskSpaceIsGivenBack() throws IOException {
        reopen(20 << 20, Duration.ZERO, Duration.ofDays(3));
        IntStream.range(0, 10_000).forEach(this::read);
        reopen(1 << 20, Duration.ZERO, Duration.ofDays(3));
        assertThat(filesBytes()).isGreaterThan(9 << 20);

        try (var unused = new CacheUpkeep(cache, () -> null, new SimpleMeterRegistry())) {
            await().atMost(Duration.ofMinutes(2)).ignoreExceptions().until(() -> filesBytes() < 2 << 20);
        }
        assertThat(cache.count()).isGreaterThan(1000);
    }

    @Test
    void onlyTheExactValueIsReturnedAndAWrongOneIsRepaired() {
        var otherHistory = new ValueRef(key(1), 1, VALUE_BYTES, entry(2, 1).fingerprint());
        cache.offer(ref(1, 1), value(2, 1));
        assertThat(holds(1, 1)).isFalse();
        cache.storeArrivals();
        assertThat(holds(1, 1)).isFalse();

        read(1);

        assertThat(holds(1, 1)).isTrue();
        assertThat(holds(1, 2)).isFalse();
        assertThat(cache.get(List.of(otherHistory), true)).containsOnlyNulls();
        assertThat(cache.count()).isEqualTo(1);
    }

    @Test
    void aDamagedCacheStartsEmpty() throws IOException {
        read(1);
        close();
        Files.writeString(temp.resolve("cache/CURRENT"), "junk");

        open();

        assertThat(cache.count()).isZero();
        read(1);
        assertThat(holds(1, 1)).isTrue();
    }

    @Test
    void prefetchesPastTheBoundAreLost() {
        long kept = IntStream.range(0, 20_000)
                .filter(number -> cache.offer(ref(number, 1), value(number, 1)))
                .count();
        assertThat(kept).isBetween(5000L, 10_000L);

        cache.storeArrivals();

        assertThat(cache.offer(ref(1, 2), value(1, 2))).isTrue();
        assertThat(cache.bytes()).isLessThanOrEqualTo(SIZE);
    }

    private long filesBytes() throws IOException {
        try (Stream<Path> files = Files.list(temp.resolve("cache"))) {
            return files.mapToLong(file -> file.toFile().length()).sum();
        }
    }
}
