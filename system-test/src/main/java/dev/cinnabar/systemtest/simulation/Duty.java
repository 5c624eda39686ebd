package dev.cinnabar.systemtest.simulation;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.chunk.ChunkRef;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.LongStream;

/**
 * Whether a node has to answer a read, because it needs nobody's help. One that has a state and all values never does.
 * Nor does a relay or proxy, if each key is absent or has its right value in the cache on disk.
 *
 * <p>The node looks at some moment between the read's arrival and its end. So the duty lapses if anything that it rests
 * on has changed meanwhile, even if it has changed back: a key by a write, or a cached value by eviction or a flipped bit.
 */
final class Duty {
    static final Duty NONE = new Duty(List.of(() -> false));

    private final List<BooleanSupplier> grounds;

    private Duty(List<BooleanSupplier> grounds) {
        this.grounds = grounds;
    }

    /** At the arrival of a read. */
    static Duty toRead(Server.Life life, List<Key> keys, Model model) {
        Head arrival = life.head;
        Model.State state =
                arrival == null ? null : model.of(arrival.database()).at(arrival.index());
        if (state == null) return NONE;
        var grounds = new ArrayList<BooleanSupplier>();
        // One that is being stopped may refuse.
        grounds.add(() -> life.server.life() == life);
        if (life.server.role.holdsAllValues()) return new Duty(grounds);
        grounds.add(() -> areUnwritten(keys, state, requireNonNull(life.head), model));
        for (Key key : keys) {
            Model.Value value = state.values().get(key);
            if (value != null) grounds.addAll(cached(life.server, key, value));
        }
        return new Duty(grounds);
    }

    boolean stands() {
        return grounds.stream().allMatch(BooleanSupplier::getAsBoolean);
    }

    private static boolean areUnwritten(List<Key> keys, Model.State since, Head now, Model model) {
        if (!now.database().equals(since.head().database())) return false;
        return LongStream.rangeClosed(since.head().index(), now.index())
                .mapToObj(model.of(now.database())::at)
                .allMatch(later ->
                        later != null && keys.stream().allMatch(key -> version(later, key) == version(since, key)));
    }

    private static long version(Model.State state, Key key) {
        Model.Value value = state.values().get(key);
        return value == null ? 0 : value.version();
    }

    /** A large value is cached as its list of chunks, and each of those. */
    private static List<BooleanSupplier> cached(Server server, Key key, Model.Value value) {
        byte[] bytes = value.bytes();
        if (bytes.length <= Limits.INLINE_BYTES_MAX) return List.of(server.keepsCached(key, value.version(), bytes));
        var rows = new ArrayList<BooleanSupplier>();
        var refs = new ArrayList<ChunkRef>();
        for (int from = 0; from < bytes.length; from += Writer.CHUNK_BYTES) {
            Chunk chunk = Chunk.of(Arrays.copyOfRange(bytes, from, from + Writer.CHUNK_BYTES));
            ValueRef name = ValueRef.ofChunk(chunk.ref().digest(), Writer.CHUNK_BYTES);
            rows.add(server.keepsCached(name.key(), name.version(), chunk.bytes()));
            refs.add(chunk.ref());
        }
        rows.add(server.keepsCached(key, value.version(), new ChunkList(Digest.of(bytes), refs).encode()));
        return rows;
    }
}
