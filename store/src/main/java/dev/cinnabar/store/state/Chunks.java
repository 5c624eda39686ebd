package dev.cinnabar.store.state;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.store.engine.Batch;
import dev.cinnabar.store.engine.Rows;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The chunks of a generation, as one write in the making leaves them. A chunk is stored once, and for as long as a
 * value, a log record or a <em>holder</em> refers to it. The counts change in the same batch as what they count, so a
 * crash leaks nothing and there is no sweep.
 *
 * <p>A holder is a name under which chunks are kept ahead of the transaction that will list them. It survives a restart.
 */
public final class Chunks {
    private final Rows base;
    private final ChunkTotals totalsBefore;
    private final Map<Digest, ChunkCount> before = new HashMap<>();
    private final Map<Digest, ChunkCount> after = new HashMap<>();
    private final Map<Digest, byte[]> added = new HashMap<>();
    private final Map<String, Set<ChunkRef>> holders = new HashMap<>();

    Chunks(Rows base, ChunkTotals totals) {
        this.base = base;
        totalsBefore = totals;
    }

    /** Stores a chunk, unless it is stored already or nothing refers to it by the end of this write. */
    public void add(Chunk chunk) {
        Digest digest = chunk.ref().digest();
        load(List.of(chunk.ref()));
        ChunkCount count = count(chunk.ref());
        if (count.length() != 0) return;
        added.put(digest, chunk.bytes());
        after.put(digest, new ChunkCount(count.live(), count.past(), chunk.bytes().length));
    }

    /** Adds to what {@code holder} keeps. The chunks may be added later. */
    public void hold(String holder, List<ChunkRef> refs) {
        Set<ChunkRef> held = heldBy(holder);
        change(refs.stream().filter(held::add).toList(), 1, 0);
    }

    /** Lets go of all that {@code holder} keeps, if anything. */
    public void release(String holder) {
        Set<ChunkRef> held = heldBy(holder);
        change(List.copyOf(held), -1, 0);
        held.clear();
    }

    /** Those that are not stored, each once. */
    public List<ChunkRef> lacking(List<ChunkRef> refs) {
        load(refs);
        return refs.stream()
                .distinct()
                .filter(ref -> count(ref).length() != ref.length())
                .toList();
    }

    /**
     * Those that are not stored for a live value or a holder, each once. Unlike {@link #lacking}, this does not depend on
     * what has been pruned, so the members of a root agree on it, provided that they hold only what they add or what
     * this does not return.
     */
    public List<ChunkRef> notLive(List<ChunkRef> refs) {
        load(refs);
        return refs.stream()
                .distinct()
                .filter(ref -> count(ref).live() == 0 || count(ref).length() != ref.length())
                .toList();
    }

    /** Counts a new live value, all of whose chunks must be here. */
    void addValue(Key key, ChunkList list) {
        if (!lacking(list.chunks()).isEmpty())
            throw new CinnabarException(ErrorCode.DAMAGED, "some chunks of " + key + " are missing");
        change(list.chunks(), 1, 0);
    }

    /** Adds to the references of each chunk, as often as it is named; see {@link ChunkCount}. */
    void change(List<ChunkRef> refs, int live, int past) {
        load(refs);
        for (ChunkRef ref : refs) {
            ChunkCount count = count(ref);
            var next = new ChunkCount(count.live() + live, count.past() + past, count.length());
            if (next.live() < 0 || next.past() < 0)
                throw new CinnabarException(
                        ErrorCode.DAMAGED, "the references to " + ref.valueRef() + " are miscounted");
            after.put(ref.digest(), next);
        }
    }

    /** The list that the base has in the row of a chunked value. */
    ChunkList storedList(Key key, long version) {
        byte[] row = base.get(Tables.VALUES, Tables.valueKey(key, version));
        if (row == null)
            throw new CinnabarException(
                    ErrorCode.DAMAGED, "the stored value of %s version %d is missing".formatted(key, version));
        return ChunkList.decode(StoredValue.decode(row).bytes());
    }

    /** About how many rows {@link #writeTo} will change. */
    int size() {
        return after.size();
    }

    /** Returns the totals after the batch. */
    ChunkTotals writeTo(Batch batch) {
        holders.forEach((holder, held) -> {
            if (held.isEmpty()) batch.delete(Tables.META, Tables.holderKey(holder));
            else
                batch.put(
                        Tables.META,
                        Tables.holderKey(holder),
                        new ByteWriter().list(held, ChunkRef::writeTo).toBytes());
        });
        long count = totalsBefore.count();
        long bytes = totalsBefore.bytes();
        for (Map.Entry<Digest, ChunkCount> changed : after.entrySet()) {
            int grown = write(changed.getKey(), changed.getValue(), batch);
            count += Integer.signum(grown);
            bytes += grown;
        }
        return new ChunkTotals(count, bytes);
    }

    /** Returns the bytes of the chunk if that is new, and their negative if it goes. */
    private int write(Digest digest, ChunkCount count, Batch batch) {
        int storedBytes = requireNonNull(before.get(digest)).length();
        if (!count.isReferenced()) {
            batch.delete(Tables.META, Tables.chunkCountKey(digest));
            if (storedBytes != 0) batch.delete(Tables.VALUES, Tables.chunkKey(digest));
            return -storedBytes;
        }
        batch.put(Tables.META, Tables.chunkCountKey(digest), count.encode());
        byte[] bytes = added.get(digest);
        if (bytes != null) batch.put(Tables.VALUES, Tables.chunkKey(digest), bytes);
        return count.length() - storedBytes;
    }

    private Set<ChunkRef> heldBy(String holder) {
        return holders.computeIfAbsent(holder, name -> {
            byte[] row = base.get(Tables.META, Tables.holderKey(name));
            return row == null ? new LinkedHashSet<>() : new LinkedHashSet<>(decodeHolder(row));
        });
    }

    static List<ChunkRef> decodeHolder(byte[] row) {
        return new ByteReader(row, "a holder of chunks").list(Integer.MAX_VALUE, ChunkRef::read);
    }

    private void load(List<ChunkRef> refs) {
        List<Digest> unknown = refs.stream()
                .map(ChunkRef::digest)
                .filter(digest -> !before.containsKey(digest))
                .toList();
        if (unknown.isEmpty()) return;
        List<ChunkCount> counts = ChunkCount.readAll(base, unknown);
        for (int i = 0; i < unknown.size(); i++) before.put(unknown.get(i), counts.get(i));
    }

    private ChunkCount count(ChunkRef ref) {
        return after.getOrDefault(ref.digest(), requireNonNull(before.get(ref.digest())));
    }
}
