package dev.cinnabar.replication.follow;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.chunk.ChunkSpan;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.replication.copy.CopyPace;
import dev.cinnabar.replication.copy.CopySettings;
import dev.cinnabar.replication.copy.Turn;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.ring.Delay;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Copy;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes a copy, one request at a time, from whichever upstream it is handed for each step. It goes on from its last key
 * after a broken connection, a change of source or a restart. Confined to the follower's thread.
 */
final class Copier {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);
    private static final long REST_NANOS_MAX = TimeUnit.MILLISECONDS.toNanos(100);
    /** A copy that gets nothing for this long lets the host's other instances go first. */
    private static final long STALL_NANOS = TimeUnit.SECONDS.toNanos(10);

    private static final long REPORT_NANOS = TimeUnit.SECONDS.toNanos(10);
    private static final int REPLAYS_WORTH_TELLING = 2;
    private static final Logger LOG = LoggerFactory.getLogger(Copier.class);

    private record Pending(Session session, CompletableFuture<LogMessage> reply) {}

    private final Store store;
    private final Ripening ripening;
    private final long bytesPerSecond;
    private final @Nullable Turn turn;
    private final Counter received;
    private @Nullable Copy copy;
    /** Null while no copy is moving. */
    private @Nullable CopyPace pace;
    /** It has arrived, and waits until the log is replayed up to its index. */
    private LogMessage.@Nullable Rows page;
    /** The next page, asked for while the last one is being written. */
    private @Nullable Pending next;

    /** The log that has arrived and is not yet replayed, because its first record waits for chunks. */
    private List<LogRecord> unreplayed = List.of();
    /** Of the log, since the last page. */
    private int replays;

    private long keysInAll;
    private String progress = "";
    private long movedNanos;
    private long reportedNanos;

    Copier(Store store, CopySettings settings, Delay delay, MeterRegistry meters) {
        ripening = new Ripening(store, delay);
        this.store = store;
        bytesPerSecond = settings.bytesPerSecond();
        Path lock = settings.lock();
        turn = lock == null ? null : new Turn(lock);
        received = Counter.builder("cinnabar.copy.bytes")
                .description("Bytes received for copies")
                .register(meters);
        copy = store.resumeCopy();
        // It was put aside under a --delay that is no more.
        if (copy != null && copy.isWhole() && delay.duration().isZero()) discard();
    }

    /** Blocks for one exchange with the source, or for a moment. Returns true once the copy has become the store's state. */
    boolean step(Upstream source) {
        if (copy != null
                && (!source.holds(copy.head().database()) || copy.generation().damage() != null)) discard();
        Ripening.Next ripeness = ripening.next(source, copy);
        if (ripeness instanceof Ripening.Wait wait) {
            if (turn != null) turn.leave();
            return rest(REST_NANOS_MAX, wait.why());
        }
        if (ripeness instanceof Ripening.Serve) return serve(requireNonNull(copy));
        if (turn != null && !turn.hasCome()) return rest(REST_NANOS_MAX, "waiting for its turn to copy, at " + turn);
        if (pace == null) pace = begin(source);
        CopyPace paced = pace;
        long restNanos = paced.restNanos(System.nanoTime());
        if (restNanos > 0) return rest(restNanos, progress);
        if (ripeness instanceof Ripening.Replay) return ripen(source, requireNonNull(copy), paced);
        if (page == null) page = fetch(source, paced);
        LogMessage.Rows arrived = page;
        if (copy == null && ripening.prefersLog(source, arrived.head()))
            return startEmpty(arrived.head().database());
        if (copy == null) copy = store.startCopy(arrived.head());
        Copy filling = copy;
        boolean whole = false;
        if (filling.head().index() < arrived.head().index())
            replay(
                    source,
                    filling,
                    paced,
                    record -> record.index() <= arrived.head().index());
        else if (!fetchChunksOf(arrived, source, filling, paced)) whole = add(source, arrived, filling);
        movedNanos = System.nanoTime();
        if (page == null) replays = 0;
        boolean losing = replays >= REPLAYS_WORTH_TELLING && bytesPerSecond != CopySettings.UNLIMITED;
        if (!whole)
            report(paced.progress(filling.head().keys(), keysInAll, movedNanos)
                    + (losing
                            ? "; it is replaying the log, and if that lasts, --rate is below the rate of writes"
                            : ""));
        return whole;
    }

    /** How far the copy is, as of the last step. */
    String progress() {
        return progress;
    }

    /** Where the unfinished copy stands, if there is one. */
    @Nullable
    Head head() {
        return copy == null ? null : copy.head();
    }

    /** To be called a few times a second, whether or not there is a source. */
    void tick() {
        if (System.nanoTime() - movedNanos > STALL_NANOS) pause();
    }

    /** The log of this database has turned up, so a copy of it is not needed. One of another database still is. */
    void abandonCopyOf(DatabaseId database) {
        if (copy != null && copy.head().database().equals(database)) discard();
        pause();
    }

    /** Leaves an unfinished copy on disk, for the next start. */
    void close() {
        if (copy != null) copy.generation().close();
        copy = null;
        pause();
    }

    private CopyPace begin(Upstream source) {
        Head head = requireNonNull(source.head());
        long keys = copy == null ? 0 : copy.head().keys();
        LOG.info(
                "copying {} keys of database {} from the {}{}",
                head.keys(),
                head.database(),
                source,
                keys == 0 ? "" : ", resuming after " + keys);
        movedNanos = System.nanoTime();
        reportedNanos = movedNanos;
        var begun = new CopyPace(bytesPerSecond, keys, movedNanos);
        progress = begun.progress(keys, head.keys(), movedNanos);
        return begun;
    }

    private LogMessage.Rows fetch(Upstream source, CopyPace paced) {
        Pending asked = next != null && next.session() == source.session()
                ? next
                : ask(source, copy == null ? null : copy.lastKey(), paced);
        next = null;
        LogMessage.Rows rows = unpack(await(asked.reply()), paced);
        DatabaseId database = rows.head().database();
        if (!source.holds(database))
            throw new CinnabarException(ErrorCode.WRONG_DATABASE, "it has changed to database " + database);
        // A node's index never falls, unless it takes another database.
        for (Head floor : Arrays.asList(store.head(), head())) {
            if (floor != null
                    && floor.database().equals(database)
                    && rows.head().index() < floor.index()) throw notReached(floor.index());
        }
        keysInAll = rows.head().keys();
        if (!rows.last() && !rows.rows().isEmpty() && paced.restNanos(System.nanoTime()) == 0) {
            next = ask(source, rows.rows().get(rows.rows().size() - 1).key(), paced);
        }
        return rows;
    }

    private LogMessage.Rows unpack(LogMessage reply, CopyPace paced) {
        if (reply instanceof LogMessage.PackedRows packed) {
            count(packed.packed().length, paced);
            return packed.unpack();
        }
        if (!(reply instanceof LogMessage.Rows rows))
            throw new CinnabarException(ErrorCode.DAMAGED, "it sent the wrong kind of reply");
        count(
                rows.rows().stream()
                        .mapToLong(row -> row.bytes(row.value() != null))
                        .sum(),
                paced);
        return rows;
    }

    private Pending ask(Upstream source, @Nullable Key after, CopyPace paced) {
        var scan = new LogMessage.Scan(store.contents().values(), after, paced.pageBytes());
        return new Pending(source.session(), source.session().call(scan, LogMessage.class, TIMEOUT));
    }

    private boolean startEmpty(DatabaseId database) {
        page = null;
        next = null;
        copy = store.startCopy(Head.empty(database));
        copy.markWhole();
        return false;
    }

    private boolean ripen(Upstream source, Copy whole, CopyPace paced) {
        replay(source, whole, paced, ripening.due(source, whole.head()));
        movedNanos = System.nanoTime();
        report("replaying the log as far as it is due: at index " + whole.head().index());
        return false;
    }

    /** Replays a few of the next records, up to the first that is not {@code wanted}. */
    private void replay(Upstream source, Copy filling, CopyPace paced, Predicate<LogRecord> wanted) {
        try {
            if (unreplayed.isEmpty()) unreplayed = readLog(source, filling.head(), paced);
            if (!wanted.test(unreplayed.get(0))) return;
            if (fetchSome(Copy.FOR_RECORDS, filling.lacking(unreplayed.get(0)), source, filling, paced)) return;
            int count = 1;
            while (count < unreplayed.size()
                    && unreplayed.get(count).chunkLists().isEmpty()
                    && wanted.test(unreplayed.get(count))) count++;
            filling.replay(unreplayed.subList(0, count));
            unreplayed = List.copyOf(unreplayed.subList(count, unreplayed.size()));
        } catch (CinnabarException e) {
            // Without the log since its last page, this copy can never be made whole.
            if (e.code() == ErrorCode.GONE || e.code() == ErrorCode.DAMAGED) discard();
            throw e;
        }
    }

    private List<LogRecord> readLog(Upstream source, Head head, CopyPace paced) {
        var read = new LogMessage.ReadLog(head.database(), head.index(), 0);
        LogMessage.Batch batch = await(source.session().call(read, LogMessage.Batch.class, TIMEOUT));
        count(batch.bytes(), paced);
        List<byte[]> records = batch.records();
        if (records.isEmpty()) throw notReached(head.index() + 1);
        replays++;
        return Chain.verify(head, records);
    }

    /** Returns false if the page lacks none. */
    private boolean fetchChunksOf(LogMessage.Rows rows, Upstream source, Copy filling, CopyPace paced) {
        try {
            return fetchSome(Copy.FOR_ROWS, filling.lacking(rows.rows()), source, filling, paced);
        } catch (CinnabarException e) {
            // The value may have been replaced and pruned since; the page is then asked for again.
            page = null;
            next = null;
            throw e;
        }
    }

    /** One exchange's worth of chunks. Returns false if none are lacking. */
    private boolean fetchSome(String holder, List<ChunkRef> lacking, Upstream source, Copy filling, CopyPace paced) {
        List<ChunkSpan> spans = ChunkSpan.all(lacking);
        int spansMax = bytesPerSecond == CopySettings.UNLIMITED ? ChunkPull.SPANS_AHEAD : 1;
        var pull =
                new ChunkPull(source.session(), spans.stream().limit(spansMax).toList(), () -> {});
        while (!pull.isDone()) {
            List<Chunk> chunks = pull.next();
            count(chunks.stream().mapToLong(chunk -> chunk.bytes().length).sum(), paced);
            filling.addChunks(holder, chunks);
        }
        return !lacking.isEmpty();
    }

    private boolean add(Upstream source, LogMessage.Rows rows, Copy filling) {
        Pending following = next;
        page = null;
        next = null;
        if (!filling.head().logHash().equals(rows.head().logHash())) throw mismatch("log hash");
        filling.add(rows.rows());
        next = following;
        if (!rows.last()) return false;
        if (!filling.head().equals(rows.head())) throw mismatch("state digest");
        if (!ripening.isNeededFor(source)) return serve(filling);
        filling.markWhole();
        return false;
    }

    private boolean serve(Copy filling) {
        store.finishCopy(filling);
        LOG.info(
                "the copy is whole: {} keys at index {}",
                filling.head().keys(),
                filling.head().index());
        copy = null;
        pause();
        return true;
    }

    private void count(long bytes, CopyPace paced) {
        received.increment((double) bytes);
        paced.received(bytes, System.nanoTime());
    }

    private boolean rest(long nanos, String why) {
        report(why);
        LockSupport.parkNanos(Math.min(nanos, REST_NANOS_MAX));
        movedNanos = System.nanoTime();
        return false;
    }

    private void report(String how) {
        boolean first = progress.isEmpty();
        progress = how;
        if (!first && System.nanoTime() - reportedNanos < REPORT_NANOS) return;
        reportedNanos = System.nanoTime();
        LOG.info("{}", how);
    }

    private void pause() {
        pace = null;
        page = null;
        next = null;
        unreplayed = List.of();
        progress = "";
        if (turn != null) turn.leave();
    }

    private void discard() {
        if (copy != null) copy.generation().discard();
        copy = null;
        pace = null;
        page = null;
        next = null;
        unreplayed = List.of();
    }

    private CinnabarException mismatch(String what) {
        discard();
        return new CinnabarException(
                ErrorCode.DAMAGED, "the copy does not match its source's %s, and was discarded".formatted(what));
    }

    private static CinnabarException notReached(long index) {
        return new CinnabarException(
                ErrorCode.UNAVAILABLE, "it has not reached index " + index + ", where the copy is");
    }

    private static <T> T await(CompletableFuture<T> reply) {
        try {
            return reply.join();
        } catch (CompletionException e) {
            throw Message.Failure.of(e).toException();
        }
    }
}
