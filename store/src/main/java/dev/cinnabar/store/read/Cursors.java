package dev.cinnabar.store.read;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.store.Machine;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.View;
import java.util.Arrays;
import java.util.Base64;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The views that unfinished listings and diffs are reading. A cursor names a view, a prefix and the last key
 * given out, so asking for a page twice gives the same page, and listings at one index share a view.
 */
final class Cursors implements AutoCloseable {
    static final long IDLE_NANOS = TimeUnit.SECONDS.toNanos(75);
    /** Each keeps superseded rows on disk. Past this, the one that has been idle longest goes. */
    static final int VIEWS_MAX = 1024;

    /**
     * Where a page begins. The caller closes the view.
     *
     * @param indexes those that the earlier pages showed: one for a listing, two for a diff, none on a first page
     */
    record Position(View view, byte[] prefix, @Nullable Key after, List<Long> indexes) {
        /** What a request that names no index shows. */
        long lastIndex() {
            return indexes.isEmpty() ? view.head().index() : indexes.get(indexes.size() - 1);
        }

        void requireIndexes(List<Long> wanted) {
            if (indexes.isEmpty() || indexes.equals(wanted)) return;
            String owner = indexes.size() == 1
                    ? "a listing at index " + indexes.get(0)
                    : "the diff from " + indexes.get(0) + " to " + lastIndex();
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST,
                    "the cursor belongs to " + owner + "; repeat that request, or start without a cursor");
        }
    }

    private record Pinned(View view, long usedNanos) {}

    private final Machine machine;

    /** Tells this process's cursors from those of another, whose serials mean something else. */
    private final long issuer;
    /** By serial, the longest idle first. */
    private final Map<Long, Pinned> views = new LinkedHashMap<>();

    Cursors(Machine machine) {
        this.machine = machine;
        issuer = machine.random().nextLong();
    }

    /** The first page's position if {@code cursor} is null. With one, {@code prefix} is the cursor's own or empty. */
    Position open(Store store, @Nullable String cursor, byte[] prefix) {
        Head now = store.head();
        if (now == null) throw Store.noState();
        if (cursor == null) return new Position(store.view(), prefix, null, List.of());
        Position position = resume(cursor, now.database(), machine.nanoTime());
        if (prefix.length == 0 || Arrays.equals(prefix, position.prefix())) return position;
        position.view().close();
        throw new CinnabarException(
                ErrorCode.BAD_REQUEST, "the cursor belongs to another prefix; repeat that prefix or leave it out");
    }

    /** The cursor of a page that began at {@code start}. Null if {@code last} is, because no page follows. */
    @Nullable
    String save(Position start, @Nullable Key last, long... indexes) {
        return last == null ? null : save(start.view(), start.prefix(), last, machine.nanoTime(), indexes);
    }

    // In URL-safe base 64:
    //
    //   database | issuer i64 | serial var | prefix length var | last key | [list of index var] | crc

    String save(View view, byte[] prefix, Key last, long nowNanos, long... indexes) {
        pin(view, nowNanos);
        var out = new ByteWriter();
        view.head().database().writeTo(out);
        byte[] cursor = out.i64(issuer)
                .varLong(view.serial())
                .varLong(prefix.length)
                .key(last)
                .list(Arrays.stream(indexes).boxed().toList(), (index, to) -> to.varLong(index))
                .toCheckedBytes();
        return Base64.getUrlEncoder().withoutPadding().encodeToString(cursor);
    }

    /** {@code served} is the database that the node holds now. */
    synchronized Position resume(String cursor, DatabaseId served, long nowNanos) {
        DatabaseId database;
        long from;
        long serial;
        int prefixLength;
        Key last;
        List<Long> indexes;
        try {
            var in = ByteReader.checked(Base64.getUrlDecoder().decode(cursor), "a cursor");
            database = DatabaseId.read(in);
            from = in.i64();
            serial = in.varLong();
            prefixLength = in.varInt(Limits.KEY_BYTES_MAX);
            last = in.key();
            indexes = in.remaining() == 0 ? List.of() : in.list(2, ByteReader::varLong);
        } catch (IllegalArgumentException | CinnabarException e) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST, "that is not a cursor; pass the one from the last page unchanged", e);
        }
        if (!database.equals(served)) {
            throw new CinnabarException(
                    ErrorCode.WRONG_DATABASE,
                    "the cursor comes from database %s and this node serves %s; list again from the start"
                            .formatted(database, served));
        }
        Pinned pinned = from == issuer ? views.get(serial) : null;
        if (pinned == null || !pinned.view().tryRetain()) {
            throw new CinnabarException(
                    ErrorCode.GONE,
                    "the cursor has expired, or comes from another node or from before a restart; list again from the start");
        }
        pin(pinned.view(), nowNanos);
        return new Position(pinned.view(), Arrays.copyOf(last.bytes(), prefixLength), last, indexes);
    }

    void expire(long nowNanos) {
        drop(pinned -> nowNanos - pinned.usedNanos() >= IDLE_NANOS);
    }

    void dropAll() {
        drop(pinned -> true);
    }

    @Override
    public void close() {
        dropAll();
    }

    private synchronized void pin(View view, long nowNanos) {
        if (views.remove(view.serial()) == null && !view.tryRetain())
            throw new IllegalStateException("the view is closed");
        views.put(view.serial(), new Pinned(view, nowNanos));
        drop(pinned -> views.size() > VIEWS_MAX);
    }

    private synchronized void drop(Predicate<Pinned> due) {
        for (Iterator<Pinned> oldest = views.values().iterator(); oldest.hasNext(); ) {
            Pinned pinned = oldest.next();
            if (!due.test(pinned)) return;
            oldest.remove();
            pinned.view().close();
        }
    }
}
