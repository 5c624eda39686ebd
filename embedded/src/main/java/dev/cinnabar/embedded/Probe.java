package dev.cinnabar.embedded;

import dev.cinnabar.core.Limits;
import dev.cinnabar.core.read.HitSink;
import dev.cinnabar.core.read.KeySlices;
import dev.cinnabar.core.read.Reads;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Looks one key up in the memory tier. Each thread has its own, so that a hot read allocates only its result. */
final class Probe implements HitSink {
    static final int ABSENT = -1;
    static final int NOT_IN_MEMORY = -2;

    private static final ThreadLocal<Probe> OWN = ThreadLocal.withInitial(Probe::new);

    private final KeySlices slices = new KeySlices();
    private boolean allocates;
    private byte @Nullable [] target;
    private int length;
    private long version;
    private int flags;

    private Probe() {}

    static Probe own() {
        return OWN.get();
    }

    static void checkKey(byte[] key) {
        if (key.length < 1 || key.length > Limits.KEY_BYTES_MAX) {
            throw new IllegalArgumentException(
                    "a key of %d bytes is not allowed; use 1 to %d bytes".formatted(key.length, Limits.KEY_BYTES_MAX));
        }
    }

    /**
     * Copies the value to the start of {@code buffer} if it fits, or without one to a new array for {@link #take}.
     *
     * @return the value's length, {@link #ABSENT} or {@link #NOT_IN_MEMORY}
     */
    int read(Reads reads, byte[] key, byte @Nullable [] buffer) {
        slices.reset(key);
        slices.add(0, key.length);
        allocates = buffer == null;
        target = buffer;
        length = ABSENT;
        int found = reads.readFromMemory(slices, this) == Reads.NOT_IN_MEMORY ? NOT_IN_MEMORY : length;
        // An idle thread must keep no large array alive.
        if (buffer != null || found < 0) target = null;
        return found;
    }

    byte[] take() {
        byte[] value = target;
        if (value == null) throw new IllegalStateException("no value was read");
        target = null;
        return value;
    }

    long version() {
        return version;
    }

    long flags() {
        return Integer.toUnsignedLong(flags);
    }

    @Override
    public boolean hit(int position, long version, int flags, ByteBuffer memory, int offset, int length) {
        this.version = version;
        this.flags = flags;
        this.length = length;
        if (allocates) target = new byte[length];
        if (target != null && length <= target.length) memory.get(offset, target, 0, length);
        return true;
    }

    @Override
    public void restart() {
        length = ABSENT;
    }
}
