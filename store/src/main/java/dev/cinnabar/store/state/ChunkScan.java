package dev.cinnabar.store.state;

import dev.cinnabar.core.Digest;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.store.engine.Engine;
import dev.cinnabar.store.engine.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Goes through the chunks that a view stores, each once and in the order of their digests. Waits for the disk. */
public final class ChunkScan {
    /** {@code uses} counts how often the live values list it. */
    public record Stored(ChunkRef ref, long uses) {}

    private final Engine.Snapshot rows;
    /** As many as there are chunks on their way in, however many are stored. */
    private final Map<Digest, Integer> holds = new HashMap<>();

    /** The view must stay open while this is used. */
    public ChunkScan(View view) {
        rows = view.rows();
        byte[] holders = Tables.holderKey("");
        rows.scan(Tables.META, holders, Rows.endOfPrefix(holders), (name, row) -> {
            for (ChunkRef ref : Chunks.decodeHolder(row)) holds.merge(ref.digest(), 1, Integer::sum);
            return true;
        });
    }

    /** The next that are {@code wanted}, until they take {@code bytesMax}; none at the end. */
    public List<Stored> after(@Nullable Digest last, int bytesMax, Predicate<Stored> wanted) {
        byte[] first = Tables.chunkCountKey(Digest.ZERO);
        int digestAt = first.length - Digest.BYTES;
        byte[] from = last == null ? first : Rows.successor(Tables.chunkCountKey(last));
        var page = new ArrayList<Stored>();
        long[] bytes = {0};
        rows.scan(Tables.META, from, Rows.endOfPrefix(Arrays.copyOf(first, digestAt)), (key, row) -> {
            Digest digest = Digest.wrap(Arrays.copyOfRange(key, digestAt, key.length));
            ChunkCount count = ChunkCount.decode(row);
            var stored = new Stored(new ChunkRef(digest, count.length()), count.live() - holds.getOrDefault(digest, 0));
            if (count.length() == 0 || !wanted.test(stored)) return true;
            page.add(stored);
            bytes[0] += count.length();
            return bytes[0] < bytesMax;
        });
        return page;
    }

    /** Whether the bytes of a page are there and right. It spares the caches. */
    public boolean isSound(List<Stored> page) {
        List<byte[]> keys = page.stream()
                .map(stored -> Tables.chunkKey(stored.ref().digest()))
                .toList();
        List<byte @Nullable []> found = rows.readOnce(keys.get(0), once -> once.getAll(Tables.VALUES, keys));
        for (int i = 0; i < page.size(); i++) {
            byte[] bytes = found.get(i);
            if (bytes == null || !Chunk.of(bytes).ref().equals(page.get(i).ref())) return false;
        }
        return true;
    }
}
