package dev.cinnabar.bridge.cluster;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.bridge.sink.Overtaken;
import dev.cinnabar.bridge.sink.Sink;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.chunk.ChunkSpan;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.replication.counts.Outflow;
import dev.cinnabar.replication.follow.Tapping;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.store.state.Row;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Moves keys from one upstream into a sink. A copy pins nothing: each page shows the index that the source has reached
 * by then, so the log up to there is first replayed on the keys that have been copied.
 */
final class Transfer {
    private static final Logger LOG = LoggerFactory.getLogger(Transfer.class);

    private final Tapping source;
    private final Sink sink;
    private final Outflow outflow;
    private Place place;

    Transfer(Tapping source, Sink sink, Place place) {
        this.source = source;
        this.sink = sink;
        this.place = place;
        outflow = Outflow.ofKeys(place.prefix());
    }

    /** Ends only by throwing. */
    void run() throws IOException, Overtaken {
        while (place.isCopying()) copyPage();
        if (place.stage() == Place.Stage.SWEEPING) {
            sink.<IOException>keys(place.prefix(), this::sweep);
            add(List.of(), place.nextStage());
        }
        LOG.info(
                "the copy is whole; following the log from index {}", place.at().index());
        replayThrough(Long.MAX_VALUE);
    }

    private void copyPage() throws IOException, Overtaken {
        Key through = place.copiedThrough();
        LogMessage.Rows page = pageAfter(through == null ? Place.keyBefore(place.prefix()) : through, true);
        List<Row> rows = page.rows().stream()
                .takeWhile(row -> row.key().startsWith(place.prefix()))
                .toList();
        // In parts that the sink never splits, or a restart would miss the deletes of keys past the position's.
        var puts = new ArrayList<Op>();
        for (Row row : rows) {
            puts.add(put(row));
            if (puts.size() < Limits.TRANSACTION_OPS_MAX) continue;
            add(puts, place.through(row.key()));
            puts = new ArrayList<>();
        }
        boolean last = page.last() || rows.size() < page.rows().size();
        add(
                puts,
                last
                        ? place.nextStage()
                        : place.through(rows.get(rows.size() - 1).key()));
    }

    /** Deletes those of the target's keys, given in order, that the source lacks. */
    private void sweep(List<Key> held) throws IOException, Overtaken {
        for (int next = 0; next < held.size(); ) {
            LogMessage.Rows page = pageAfter(Place.keyBefore(held.get(next).bytes()), false);
            var present = new TreeSet<Key>();
            page.rows().forEach(row -> present.add(row.key()));
            var deletes = new ArrayList<Op>();
            for (; next < held.size() && (page.last() || held.get(next).compareTo(present.last()) <= 0); next++) {
                if (!present.contains(held.get(next))) deletes.add(new Op.Delete(held.get(next)));
            }
            add(deletes, place);
        }
    }

    /** Brings the target to the page's index. */
    private LogMessage.Rows pageAfter(@Nullable Key after, boolean withValues) throws IOException, Overtaken {
        outflow.tellIfDue(source.upstream());
        LogMessage.Rows page = source.page(after, withValues, place.at());
        replayThrough(page.head().index());
        if (!page.head().logHash().equals(place.at().logHash()))
            throw new IOException("the %s has another history at index %d"
                    .formatted(source, page.head().index()));
        return page;
    }

    private void replayThrough(long index) throws IOException, Overtaken {
        while (place.at().index() < index) {
            outflow.tellIfDue(source.upstream());
            for (List<LogRecord> step : source.stepsAfter(place.at(), sink.patience())) {
                if (place.at().index() < index) replay(step);
            }
            sink.flushIfDue();
        }
    }

    /** Large values are fetched only as fast as they are committed, since a record may list more than the heap holds. */
    private void replay(List<LogRecord> step) throws IOException, Overtaken {
        var last = new LinkedHashMap<Key, Op>();
        for (LogRecord record : step) {
            for (Op op : record.transaction().ops()) {
                if (place.covers(op.key())) last.put(op.key(), op);
            }
        }
        var ops = new ArrayList<Op>();
        long fetchedBytes = 0;
        for (Op op : last.values()) {
            if (!(op instanceof Op.Put put) || put.chunks() == null) {
                ops.add(op);
                continue;
            }
            if (fetchedBytes + put.length() > Limits.TRANSACTION_BYTES_MAX) {
                add(ops, place);
                ops = new ArrayList<>();
                fetchedBytes = 0;
            }
            ops.add(Op.Put.of(put.key(), fetch(put.chunks()), put.flags(), put.deadlineMillis()));
            fetchedBytes += put.length();
        }
        add(ops, place.after(step.get(step.size() - 1)));
    }

    private void add(List<Op> ops, Place after) throws Overtaken {
        sink.add(ops, after.text());
        place = after;
    }

    private Op put(Row row) throws IOException {
        byte[] stored = requireNonNull(row.value()).bytes();
        byte[] value = row.entry().isChunked() ? fetch(ChunkList.decode(stored)) : stored;
        return Op.Put.of(row.key(), value, row.entry().flags(), row.entry().deadlineMillis());
    }

    private byte[] fetch(ChunkList list) throws IOException {
        ByteBuffer value = ByteBuffer.allocate(list.length());
        for (ChunkSpan span : ChunkSpan.all(list.chunks()))
            source.chunks(span).forEach(chunk -> value.put(chunk.bytes()));
        if (!Digest.of(value.array()).equals(list.digest()))
            throw new IOException("the " + source + " sent chunks that are another value's");
        return value.array();
    }
}
