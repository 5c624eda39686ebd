package dev.cinnabar.store.read;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.store.state.View;
import java.util.Arrays;
import java.util.Base64;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The views that unfinished listings are reading. A cursor names a view, a prefix and the last key
 * given out, so asking for a page twice gives the same page, and listings at one index share a view.
 */
final class Cursors implements AutoCloseable {
    static final long IDLE_NANOS = TimeUnit.SECONDS.toNanos(75);
    /** Each keeps superseded rows on disk. Past this, the one that has been idle longest goes. */
    static final int VIEWS_MAX = 1024;

    /** Where a listing goes on. The caller closes the view. */
    record Position(View view, byte[] prefix, @Nullable Key after) {}

    private record Pinned(View view, long usedNanos) {}

    /** Tells this process's cursors from those of another, whose serials mean something else. */
    private final long issuer = ThreadLocalRandom.current().nextLong();
    /** By serial, the longest idle first. */
    private final Map<Long, Pinned> views = new LinkedHashMap<>();

    //   database | issuer i64 | serial var | prefix length var | last key | crc, in URL-safe base 64
    String save(View view, byte[] prefix, Key last, long nowNanos) {
        pin(view, nowNanos);
        var out = new ByteWriter();
        view.head().database().writeTo(out);
        byte[] cursor = out.i64(issuer)
                .varLong(view.serial())
                .varLong(prefix.length)
                .key(last)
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
        try {
            var in = ByteReader.checked(Base64.getUrlDecoder().decode(cursor), "a cursor");
            database = DatabaseId.read(in);
            from = in.i64();
            serial = in.varLong();
            prefixLength = in.varInt(Limits.KEY_BYTES_MAX);
            last = in.key();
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
        return new Position(pinned.view(), Arrays.copyOf(last.bytes(), prefixLength), last);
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
