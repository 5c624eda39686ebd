package dev.cinnabar.systemtest.simulation;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.systemtest.simulation.world.World;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Makes up transactions, and gives each to the root and to the model. */
final class Writer {
    /** Few, so that a wrong version is seldom given away by its length. The last is too much for the memory tier. */
    private static final List<Integer> LENGTHS = List.of(0, 8, 8, 8, 200, 200, 200, 900, 2500);

    /** A few dozen of these overflow the memory tier. */
    private static final List<Integer> BULKY_LENGTHS = List.of(1600, 1600, 1600, 2500);

    static final int CHUNK_BYTES = 8 << 10;

    private final World world;
    private final Model model;
    private final Keys keys;
    private final Census census;
    private final List<Integer> lengths;
    /** Of the last large value. The next shares some of them. */
    private final List<Chunk> chunks = new ArrayList<>();

    Writer(World world, Model model, Keys keys, Census census) {
        this.world = world;
        this.model = model;
        this.keys = keys;
        this.census = census;
        lengths = world.oneIn(8) ? BULKY_LENGTHS : LENGTHS;
    }

    /** After a restore it writes the same keys at the same indexes again, so that caches hold other values by those names. */
    void write(Root root) {
        long index = model.current().last().head().index() + 1;
        Model.State abandoned = model.abandonedAt(index);
        var written = new ArrayList<>(keys.some(world.oneIn(2) ? 1 : 6));
        if (abandoned != null) {
            abandoned.values().forEach((key, value) -> {
                if (value.version() == index) written.add(key);
            });
        }
        write(root, written);
    }

    /** Puts or deletes each of them. */
    void write(Root root, List<Key> written) {
        Model.State before = model.current().last();
        long index = before.head().index() + 1;
        var values = new TreeMap<>(before.values());
        var ops = new ArrayList<Op>();
        List<Chunk> listed = List.of();
        for (Key key : new LinkedHashSet<>(written)) {
            if (values.containsKey(key) && world.oneIn(5)) {
                values.remove(key);
                ops.add(new Op.Delete(key));
                continue;
            }
            // The flags make sure that a put changes something, as each in a real log does.
            int flags = world.random().nextInt();
            byte[] bytes;
            if (key.equals(Keys.LARGE)) {
                var whole = new ByteWriter(Limits.INLINE_BYTES_MAX + CHUNK_BYTES);
                List<ChunkRef> refs = nextLargeValue(whole);
                bytes = whole.toBytes();
                listed = chunks;
                ops.add(Op.Put.of(key, new ChunkList(Digest.of(bytes), refs), flags, Entry.NO_DEADLINE));
            } else {
                bytes = randomBytes(world.anyOf(lengths));
                ops.add(Op.Put.of(key, bytes, flags, Entry.NO_DEADLINE));
            }
            values.put(key, new Model.Value(index, flags, bytes));
        }
        world.tell("root", () -> "commits index " + index + ":" + describe(ops));
        root.commit(root.next(ops), listed, head -> model.committed(new Model.State(head, values)));
        census.add(Occurrence.TRANSACTION);
    }

    /** Just long enough to be chunked, and made of three chunks again and again, so that it is cheap to move. */
    private List<ChunkRef> nextLargeValue(ByteWriter whole) {
        if (!chunks.isEmpty()) chunks.remove(0);
        while (chunks.size() < 3) chunks.add(Chunk.of(randomBytes(CHUNK_BYTES)));
        var refs = new ArrayList<ChunkRef>();
        while (whole.size() <= Limits.INLINE_BYTES_MAX) {
            Chunk chunk = chunks.get(refs.size() % chunks.size());
            whole.raw(chunk.bytes());
            refs.add(chunk.ref());
        }
        return refs;
    }

    private byte[] randomBytes(int length) {
        var bytes = new byte[length];
        world.random().nextBytes(bytes);
        return bytes;
    }

    private static String describe(List<Op> ops) {
        return ops.stream()
                .map(op -> (op instanceof Op.Put ? " +" : " -") + Keys.name(op.key()))
                .collect(Collectors.joining());
    }
}
