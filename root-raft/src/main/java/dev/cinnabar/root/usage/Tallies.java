package dev.cinnabar.root.usage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.admin.Tally;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Change;
import dev.cinnabar.store.state.Draft;
import dev.cinnabar.store.state.Generation;
import dev.cinnabar.store.state.View;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The count of live keys under each tracked prefix, updated in the same write as the keys.
 *
 * <p>A prefix begins at zero, beside a view of that moment. Writes add to it from then on, and it is whole once the
 * view's keys have been added too. The fields are guarded by the store's write lock.
 */
public final class Tallies {
    //   "usage/" prefix  ->  whole u8 | keys i64 | key bytes i64 | value bytes i64 | metadata bytes i64
    private static final byte[] NOTES = "usage/".getBytes(UTF_8);

    private record Count(boolean whole, Tally tally) {
        byte[] encode() {
            return new ByteWriter(33)
                    .bool(whole)
                    .i64(tally.keys())
                    .i64(tally.keyBytes())
                    .i64(tally.valueBytes())
                    .i64(tally.metadataBytes())
                    .toBytes();
        }

        static Count decode(byte[] note) {
            var in = new ByteReader(note, "a count of usage");
            return new Count(in.bool(), new Tally(in.i64(), in.i64(), in.i64(), in.i64()));
        }
    }

    private final Store store;
    private Prefixes tracked = new Prefixes(List.of());

    /** The generation that {@link #tracked} was read from. A Raft snapshot brings another member's counts. */
    private @Nullable Generation loaded;

    public Tallies(Store store) {
        this.store = store;
    }

    /** Adds the draft's changes to its counts. */
    public void count(Draft draft) {
        Prefixes prefixes = tracked();
        var sums = new IdentityHashMap<byte[], Tally>();
        for (Change change : draft.changes()) {
            Tally difference = Tally.of(change.key(), change.after()).minus(Tally.of(change.key(), change.before()));
            prefixes.forEachHolding(change.key(), prefix -> sums.merge(prefix, difference, Tally::plus));
        }
        sums.forEach((prefix, sum) -> add(prefix, sum, false, draft));
    }

    /** The counts that are whole, by prefix. */
    static Map<byte[], Tally> whole(View view) {
        var whole = new TreeMap<byte[], Tally>(Arrays::compareUnsigned);
        stored(view).forEach((prefix, count) -> {
            if (count.whole()) whole.put(prefix, count.tally());
        });
        return whole;
    }

    /** Drops the counts of all but {@code wanted}, and starts those of {@code fresh} at zero. The caller closes the view. */
    View begin(Prefixes wanted, List<byte[]> fresh) {
        var start = new AtomicReference<View>();
        store.commit(draft -> {
            for (byte[] prefix : tracked().all()) {
                if (!wanted.contains(prefix)) draft.removeNote(noteName(prefix));
            }
            for (byte[] prefix : fresh) draft.note(noteName(prefix), new Count(false, Tally.ZERO).encode());
            loaded = null;
            start.set(store.view());
        });
        return requireNonNull(start.get());
    }

    /** Adds what {@code start} holds under the prefix, unless the state has been replaced since. */
    void finish(byte[] prefix, View start, Tally found) {
        store.commit(draft -> {
            tracked();
            if (start.generation().equals(loaded)) add(prefix, found, true, draft);
        });
    }

    private static void add(byte[] prefix, Tally more, boolean completes, Draft draft) {
        Count count = Count.decode(requireNonNull(draft.note(noteName(prefix))));
        draft.note(
                noteName(prefix),
                new Count(count.whole() || completes, count.tally().plus(more)).encode());
    }

    private Prefixes tracked() {
        try (View base = store.view()) {
            if (!base.generation().equals(loaded))
                tracked = new Prefixes(stored(base).keySet());
            loaded = base.generation();
        }
        return tracked;
    }

    private static Map<byte[], Count> stored(View view) {
        var counts = new TreeMap<byte[], Count>(Arrays::compareUnsigned);
        view.scanNotes(NOTES, null, (name, note) -> {
            counts.put(Arrays.copyOfRange(name, NOTES.length, name.length), Count.decode(note));
            return true;
        });
        return counts;
    }

    private static byte[] noteName(byte[] prefix) {
        return new ByteWriter(NOTES.length + prefix.length)
                .raw(NOTES)
                .raw(prefix)
                .toBytes();
    }
}
