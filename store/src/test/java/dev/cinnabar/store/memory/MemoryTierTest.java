package dev.cinnabar.store.memory;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.read.HitSink;
import dev.cinnabar.core.read.KeySlices;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.store.state.Change;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MemoryTierTest {
    private final ReadCounter counter = new ReadCounter(new SimpleMeterRegistry());
    private MemoryTier tier = empty(256 << 10);

    private static MemoryTier empty(long bytes) {
        var tier = new MemoryTier(bytes);
        tier.reset(1, 1, () -> {});
        return tier;
    }

    private static Key key(int number) {
        return Key.of("key/" + number);
    }

    /** Every byte tells its version, and lengths vary so that records move about. */
    private static Held held(long version) {
        byte[] value = new byte[100 + (int) (version % 200)];
        Arrays.fill(value, (byte) version);
        return new Held(version, 7, value);
    }

    private static Change write(Key key, long version) {
        byte[] value = held(version).value();
        return new Change(key, null, new Entry(version, value.length, 7, 0, 0), value);
    }

    private static KeySlices slices(Key... keys) {
        var bytes = new ByteWriter();
        for (Key key : keys) bytes.raw(key.bytes());
        var slices = new KeySlices();
        slices.reset(bytes.toBytes());
        int at = 0;
        for (Key key : keys) {
            slices.add(at, key.length());
            at += key.length();
        }
        return slices;
    }

    private static class Hits implements HitSink {
        final List<Held> hits = new ArrayList<>();

        @Override
        public boolean hit(int position, long version, int flags, ByteBuffer memory, int offset, int length) {
            byte[] value = new byte[length];
            memory.get(offset, value);
            return hits.add(new Held(version, flags, value));
        }

        @Override
        public void restart() {
            hits.clear();
        }
    }

    private boolean knows(Key key) {
        return tier.read(slices(key), new Hits(), counter, false) != Reads.NOT_IN_MEMORY;
    }

    @Test
    void aKeyIsUnknownUntilItIsFilledOrTheFilterExcludesIt() {
        assertThat(knows(key(1))).isFalse();
        KeyFilter filter = tier.startFilterIfNeeded(1);
        tier.commit(List.of(write(key(2), 2)), 2, 2, () -> {});
        tier.addToFilter(filter, List.of(key(1)));
        tier.finishFilter(filter);

        assertThat(knows(key(1))).as("scanned, and not in memory").isFalse();
        assertThat(knows(key(2))).as("written during the scan").isFalse();
        assertThat(knows(key(3))).as("absent").isTrue();
        assertThat(counter.counts().absent()).isEqualTo(1);
        assertThat(tier.startFilterIfNeeded(2)).isNull();
    }

    @Test
    void aFilterScannedFromAReplacedStateIsNotUsed() {
        KeyFilter filter = tier.startFilterIfNeeded(0);
        tier.reset(5, 2, () -> {});
        tier.finishFilter(filter);

        assertThat(knows(key(1))).isFalse();
    }

    @Test
    void aFillThatRacedAWriteIsDropped() {
        tier.commit(List.of(write(key(1), 2)), 2, 2, () -> {});

        tier.fill(key(1), held(1), 1);
        tier.fill(key(1), Held.ABSENT, 1);
        assertThat(knows(key(1))).isFalse();

        tier.fill(key(1), held(2), 2);
        assertThat(tier.get(key(1), 2).version()).isEqualTo(2);
        assertThat(tier.get(key(1), 1)).as("too new for an older view").isNull();
    }

    @Test
    void aWriteReplacesAHeldValueAndADeleteMakesItAbsent() {
        tier.fill(key(1), held(1), 1);
        tier.commit(List.of(write(key(1), 2)), 2, 2, () -> {});
        assertThat(tier.get(key(1), 2).value()).isEqualTo(held(2).value());

        tier.commit(List.of(new Change(key(1), new Entry(2, 0, 0, 0, 0), null, null)), 3, 3, () -> {});
        assertThat(tier.get(key(1), 3).isAbsent()).isTrue();
    }

    @Test
    void valuesThatAreReadOutliveAStreamOfOthersWithinTheSize() {
        for (int i = 0; i < 50; i++) tier.fill(key(i), held(1), 1);
        for (int i = 50; i < 20_000; i++) {
            tier.fill(key(i), held(1), 1);
            assertThat(knows(key(i % 50))).isTrue();
        }

        assertThat(knows(key(50))).isFalse();
        assertThat(tier.evictions()).isPositive();
        assertThat(tier.bytes()).isLessThanOrEqualTo(256 << 10);
    }

    @Test
    void eachReadIsReportedOnce() {
        var used = new ArrayList<Key>();
        tier.onUse((key, version) -> used.add(key));
        tier.fill(key(1), held(1), 1);
        tier.fill(key(2), held(1), 1);
        assertThat(knows(key(2))).isTrue();

        assertThat(tier.reportUses(0)).isZero();
        assertThat(tier.reportUses(0)).isZero();

        assertThat(used).containsExactly(key(2));
        assertThat(tier.takeUse(key(2), 1)).isFalse();
    }

    @Test
    void readersSeeWholeTransactionsWhileWritesAndRecyclingGoOn() {
        tier = empty(64 << 10);
        Key[] keys = {key(-1), key(-2), key(-3)};
        var writer = CompletableFuture.runAsync(() -> {
            for (int index = 2; index < 300_000; index++) {
                int version = index;
                tier.commit(Arrays.stream(keys).map(key -> write(key, version)).toList(), index, index, () -> {});
                for (Key key : keys) tier.fill(key, held(index), index);
                tier.fill(key(index), held(index), index);
            }
        });
        KeySlices slices = slices(keys);
        int checked = 0;
        while (!writer.isDone() || checked == 0) {
            var sink = new Hits();
            long index = tier.read(slices, sink, counter, false);
            if (index == Reads.NOT_IN_MEMORY) continue;
            assertThat(sink.hits)
                    .hasSize(3)
                    .allMatch(hit -> hit.version() == index
                            && Arrays.equals(hit.value(), held(index).value()));
            checked++;
        }
        writer.join();
    }

    @Test
    void aHotReadAllocatesNothing() {
        Key[] keys = IntStream.range(0, 100).mapToObj(MemoryTierTest::key).toArray(Key[]::new);
        for (Key key : keys) tier.fill(key, held(1), 1);
        KeySlices slices = slices(keys);
        var sink = new Hits() {
            @Override
            public boolean hit(int position, long version, int flags, ByteBuffer memory, int offset, int length) {
                return true;
            }
        };
        var threads = (com.sun.management.ThreadMXBean) java.lang.management.ManagementFactory.getThreadMXBean();
        tier.read(slices, sink, counter, false);
        long before = threads.getCurrentThreadAllocatedBytes();

        for (int i = 0; i < 10_000; i++) tier.read(slices, sink, counter, false);

        assertThat(threads.getCurrentThreadAllocatedBytes() - before)
                .as("bytes for a million keys")
                .isLessThan(100_000);
        assertThat(counter.counts().l1()).isEqualTo(1_000_100);
    }
}
