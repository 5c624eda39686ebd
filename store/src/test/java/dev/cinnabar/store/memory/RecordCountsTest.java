package dev.cinnabar.store.memory;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.counts.CountRow;
import dev.cinnabar.core.read.HitSink;
import dev.cinnabar.core.read.KeySlices;
import dev.cinnabar.core.read.Reads;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RecordCountsTest {
    private static final int KEYS = 2000;
    private static final byte[] ALL_KEYS = new byte[KEYS * Integer.BYTES];

    static {
        ByteBuffer.wrap(ALL_KEYS).asIntBuffer().put(IntStream.range(0, KEYS).toArray());
    }

    private final ReadCounter counter = new ReadCounter(new SimpleMeterRegistry());
    private final MemoryTier tier = new MemoryTier(MemoryTier.BYTES_MIN);
    private final long[] counted = new long[KEYS];

    RecordCountsTest() {
        tier.reset(1, 1, () -> {});
    }

    @Test
    void countsAreExactWhileRecordsMoveAndLeaveUnderTheirReaders() {
        long seed = Long.getLong("cinnabar.seed", 1L);
        System.out.println("replay with -Dcinnabar.seed=" + seed);
        var made = new AtomicLongArray(KEYS);
        List<CompletableFuture<Void>> readers = IntStream.range(0, 4)
                .mapToObj(reader -> CompletableFuture.runAsync(
                        () -> readAndFill(new Random(seed + reader), made), task -> new Thread(task).start()))
                .toList();
        for (int round = 0; !readers.stream().allMatch(CompletableFuture::isDone); round++) {
            tier.forget(key(round % 8), 1);
            if (round % 64 == 0) tier.reset(1, 1, () -> {});
            collect();
            LockSupport.parkNanos(100_000);
        }
        readers.forEach(CompletableFuture::join);
        collect();

        assertThat(counted)
                .isEqualTo(IntStream.range(0, KEYS).mapToLong(made::get).toArray());
        assertThat(counted[0]).isGreaterThan(1000);
    }

    @Test
    void anEvictedRecordKeepsItsCount() {
        fill(0);
        assertThat(read(slices(0, 0), new Sink())).isTrue();
        for (int turn = 0; turn < 3; turn++) IntStream.range(1, KEYS).forEach(this::fill);
        assertThat(read(slices(0), new Sink())).isFalse();
        collect();
        assertThat(counted[0]).isEqualTo(2);
    }

    @Test
    void aReadThatStartsAgainIsOneAndOneThatGivesUpIsNone() {
        fill(0);
        var overtaken = new Sink() {
            int restarts;

            @Override
            public boolean hit(int position, long version, int flags, ByteBuffer memory, int offset, int length) {
                if (restarts == 0) tier.commit(List.of(), 2, 1, () -> {});
                return true;
            }

            @Override
            public void restart() {
                restarts++;
            }
        };
        assertThat(read(slices(0), overtaken)).isTrue();
        assertThat(overtaken.restarts).isEqualTo(1);
        assertThat(read(slices(0, 1), new Sink())).isFalse();
        tier.read(slices(0), new Sink(), counter, false);
        collect();
        assertThat(counted[0]).isEqualTo(1);
    }

    @Test
    void aHotKeyOutgrowsItsLaneWithoutAllocating() {
        fill(1);
        KeySlices keys = slices(IntStream.generate(() -> 1).limit(100).toArray());
        var sink = new Sink();
        var thread = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        for (int i = 0; i < 1000; i++) read(keys, sink);
        long before = thread.getCurrentThreadAllocatedBytes();
        for (int i = 0; i < 90_000; i++) read(keys, sink);
        assertThat(thread.getCurrentThreadAllocatedBytes() - before).isLessThan(45_000);
        collect();
        assertThat(counted[1]).isEqualTo(9_100_000);
    }

    private void readAndFill(Random random, AtomicLongArray made) {
        var sink = new Sink();
        for (int i = 0; i < 100_000; i++) {
            int hot = random.nextInt(8);
            int other = random.nextInt(random.nextInt(8) == 0 ? KEYS : 50);
            if (read(slices(hot, other), sink)) {
                made.incrementAndGet(hot);
                made.incrementAndGet(other);
            } else {
                fill(hot);
                fill(other);
            }
        }
    }

    private boolean read(KeySlices keys, HitSink sink) {
        return tier.read(keys, sink, counter, true) != Reads.NOT_IN_MEMORY;
    }

    private void fill(int number) {
        tier.fill(key(number), new Held(1, 0, new byte[400]), 1);
    }

    private void collect() {
        tier.collectReads(() -> {});
        for (CountRow row : tier.tally().take("site", 0, 0, () -> {}).rowsWith(List.of())) {
            var reads = (CountRow.KeyReads) row;
            assertThat(reads.size()).isEqualTo(400);
            counted[ByteBuffer.wrap(reads.key().bytes()).getInt()] += reads.reads();
        }
    }

    private static Key key(int number) {
        return Key.of(ByteBuffer.allocate(Integer.BYTES).putInt(number).array());
    }

    private static KeySlices slices(int... numbers) {
        var slices = new KeySlices();
        slices.reset(ALL_KEYS);
        for (int number : numbers) slices.add(number * Integer.BYTES, Integer.BYTES);
        return slices;
    }

    private static class Sink implements HitSink {
        @Override
        public boolean hit(int position, long version, int flags, ByteBuffer memory, int offset, int length) {
            return true;
        }

        @Override
        public void restart() {}
    }
}
