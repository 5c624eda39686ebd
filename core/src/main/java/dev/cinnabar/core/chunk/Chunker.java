package dev.cinnabar.core.chunk;

import dev.cinnabar.core.Digest;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * Cuts one value into chunks as its bytes arrive, holding at most one chunk. Confined to one thread.
 *
 * <p>This is FastCDC (Xia and others, USENIX ATC 2016). A rolling hash depends on the last 64 bytes alone, and a chunk
 * ends where its top bits are zero. So an edit changes the chunks around it, and those after it are cut as before. More
 * bits must be zero while a chunk is short than once it is long, which keeps most sizes near the average.
 *
 * <p>Keep the cuts as they are from release to release: values that are cut differently share no chunks, and a root
 * takes the same value, cut differently, for a change.
 */
public final class Chunker {
    public static final int CHUNK_BYTES_MAX = 256 << 10;
    /** Only a value's last chunk is shorter. */
    public static final int CHUNK_BYTES_MIN = 16 << 10;

    /** With these masks, chunks of random bytes average about 64 KiB. */
    private static final int SHORT_BYTES_MAX = 52 << 10;

    private static final long SHORT_MASK = -1L << (Long.SIZE - 18);
    private static final long LONG_MASK = -1L << (Long.SIZE - 14);
    private static final long[] GEAR = IntStream.range(0, 256)
            .mapToLong(b -> Digest.of(new byte[] {(byte) b}).fingerprint())
            .toArray();

    private final Consumer<Chunk> sink;
    private final MessageDigest whole = Digest.hasher();
    private final List<ChunkRef> refs = new ArrayList<>();
    private final byte[] buffer = new byte[CHUNK_BYTES_MAX];
    private int filled;
    /** The rolling hash has taken in the buffer up to here. No cut can come before, so the start is skipped. */
    private int scanned = CHUNK_BYTES_MIN;

    private long hash;

    /** {@code sink} is given each chunk in order, repeats too. */
    public Chunker(Consumer<Chunk> sink) {
        this.sink = sink;
    }

    /** Takes all that remains of {@code bytes}. How a value is divided among calls makes no difference. */
    public void add(ByteBuffer bytes) {
        while (bytes.hasRemaining()) {
            int count = Math.min(bytes.remaining(), buffer.length - filled);
            bytes.get(buffer, filled, count);
            filled += count;
            for (int end = nextCut(); end > 0; end = nextCut()) cut(end);
        }
    }

    /** Ends the value, and with it the last chunk. */
    public ChunkList finish() {
        if (filled > 0) cut(filled);
        return new ChunkList(Digest.of(whole), refs);
    }

    /** Where the buffer's first chunk ends; 0 if that takes more bytes to tell. */
    private int nextCut() {
        long rolling = hash;
        for (int at = scanned; at < filled; at++) {
            rolling = (rolling << 1) + GEAR[buffer[at] & 0xff];
            if ((rolling & (at < SHORT_BYTES_MAX ? SHORT_MASK : LONG_MASK)) == 0) return at + 1;
        }
        hash = rolling;
        scanned = Math.max(scanned, filled);
        return filled == buffer.length ? filled : 0;
    }

    private void cut(int end) {
        Chunk chunk = Chunk.of(Arrays.copyOf(buffer, end));
        filled -= end;
        System.arraycopy(buffer, end, buffer, 0, filled);
        scanned = CHUNK_BYTES_MIN;
        hash = 0;
        whole.update(chunk.bytes());
        refs.add(chunk.ref());
        sink.accept(chunk);
    }
}
