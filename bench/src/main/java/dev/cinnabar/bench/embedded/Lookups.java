package dev.cinnabar.bench.embedded;

import com.github.benmanes.caffeine.cache.Cache;
import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.client.Item;
import dev.cinnabar.embedded.EmbeddedProxy;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Keys drawn uniformly, and a loop over them for each way of reading, so that each is compiled by itself.
 *
 * <p>As in a service, a key that is looked up equals the stored one and is another object. The keys are made
 * beforehand, so a string's hash is computed only once, which favours Caffeine. Every value is checked by its length
 * and by its key's number, with which it begins.
 */
final class Lookups {
    private static final int COUNT = 1 << 19;
    /** Reads between two looks at the clock. */
    private static final int BATCH = 1 << 10;

    private static final int NUMBER_AT = Data.KEY_BYTES - Long.BYTES;

    private final String[] texts = new String[COUNT];
    private final byte[][] keys = new byte[COUNT][];
    private final long[] numbers = new long[COUNT];
    private final ByteBuffer buffer = ByteBuffer.allocate(Data.VALUE_BYTES);

    /** Keeps each batch's last result, so that the compiler cannot do without making them. */
    @SuppressWarnings("UnusedVariable")
    private @Nullable Object kept;

    /** Of the first {@code distinct} keys of {@link Data}. */
    Lookups(int distinct) {
        int[] drawn = new SplittableRandom(1).ints(COUNT, 0, distinct).toArray();
        for (int i = 0; i < COUNT; i++) texts[i] = Data.keyText(drawn[i]);
        for (int i = 0; i < COUNT; i++) keys[i] = Data.key(drawn[i]);
        for (int i = 0; i < COUNT; i++) numbers[i] = ByteBuffer.wrap(keys[i]).getLong(NUMBER_AT);
    }

    double get(EmbeddedProxy proxy, Duration time) {
        return perSecond(time, from -> {
            Item item = null;
            for (int i = from; i < from + BATCH; i++) {
                item = proxy.get(texts[i]).orElseThrow();
                check(i, item.size(), item.valueBuffer());
            }
            kept = item;
        });
    }

    double read(EmbeddedProxy proxy, Duration time) {
        return perSecond(time, from -> {
            for (int i = from; i < from + BATCH; i++) check(i, proxy.read(keys[i], buffer.array()), buffer);
        });
    }

    double get(Cache<String, byte[]> cache, Duration time) {
        return perSecond(time, from -> {
            byte[] value = null;
            for (int i = from; i < from + BATCH; i++) {
                value = cache.getIfPresent(texts[i]);
                if (value == null) throw new IllegalStateException("Caffeine has dropped " + texts[i]);
                check(i, value.length, ByteBuffer.wrap(value));
            }
            kept = value;
        });
    }

    private void check(int i, int length, ByteBuffer value) {
        if (length != Data.VALUE_BYTES || value.getLong(NUMBER_AT) != numbers[i])
            throw new IllegalStateException("a wrong value was read for " + texts[i]);
    }

    private static double perSecond(Duration time, IntConsumer batch) {
        long startNanos = System.nanoTime();
        long reads = 0;
        do {
            batch.accept((int) (reads % COUNT));
            reads += BATCH;
        } while (System.nanoTime() - startNanos < time.toNanos());
        return reads * 1e9 / (System.nanoTime() - startNanos);
    }
}
