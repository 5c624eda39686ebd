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
import dev.cinnabar.store.Machine;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Copy;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes a copy, one request at a time, from whichever upstream it is handed for each step. It goes on from its last key
 * after a broken connection, a change of source or a restart. It never waits for an answer. Confined to the
 * follower's thread.
 */
final class Copier {

    private static final long REST_NANOS_MAX = TimeUnit.MILLISECONDS.toNanos(100);
    /** A copy that gets nothing for this long lets the host's other instances go first. */
    private static final long STALL_NANOS = TimeUnit.SECONDS.toNanos(10);

    private static final long REPORT_NANOS = TimeUnit.SECONDS.toNanos(10);
    private static final int REPLAYS_WORTH_TELLING = 2;
    private static final Logger LOG = LoggerFactory.getLogger(Copier.class);

    /** How a step has ended. */
    enum Outcome {
        /** There may be more to do at once. */
        MOVED,
        /** There is nothing to do until the source answers. */
        AWAITING,
        /** The copy has become the store's state. */
        SERVED
    }

    private final Store store;
    private final Machine machine;
    private final CopyRequests requests;
    private final Ripening ripening;
    private final long bytesPerSecond;
    private final @Nullable Turn turn;
    private final Counter received;
    private @Nullable Copy copy;
    /** Null while no copy is moving. */
    private @Nullable CopyPace pace;
    /** It has arrived, and waits until the log is replayed up to its index. */
    private LogMessage.@Nullable Rows page;

    /** The log that has arrived and is not yet replayed, because its first record waits for chunks. */
    private List<LogRecord> unreplayed = List.of();
    /** Of the log, since the last page. */
    private int replays;

    /** Whether a step since the last tick has ended in a wait for the source. */
    private boolean awaiting;

    private long keysInAll;
    private String progress = "";
    private long movedNanos;
    private long reportedNanos;

    /** {@code wake} runs whenever the source has answered. */
    Copier(Store store, CopySettings settings, Delay delay, Runnable wake, MeterRegistry meters) {
        machine = store.machine();
        requests = new CopyRequests(wake);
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

    /** Does what can be done without an answer that is still on its way. It may rest for a moment. */
    Outcome step(Upstream source) {
        awaiting = false;
        Outcome outcome = advance(source);
        awaiting = outcome == Outcome.AWAITING;
        if (!awaiting) movedNanos = machine.nanoTime();
        return outcome;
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
        if (!awaiting && machine.nanoTime() - movedNanos > STALL_NANOS) pause();
        awaiting = false;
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

    private Outcome advance(Upstream source) {
        if (copy != null
                && (!source.holds(copy.head().database()) || copy.generation().damage() != null)) discard();
        Ripening.Next ripeness = ripening.next(source, copy);
        if (ripeness instanceof Ripening.Wait wait) {
            if (turn != null) turn.leave();
            return rest(REST_NANOS_MAX, wait.why());
        }
        if (ripeness instanceof Ripening.Serve) return serve(requireNonNull(copy));
        if (ripeness instanceof Ripening.StartAgain) discard();
        if (turn != null && !turn.hasCome()) return rest(REST_NANOS_MAX, "waiting for its turn to copy, at " + turn);
        if (pace == null) pace = begin(source);
        CopyPace paced = pace;
        long restNanos = paced.restNanos(machine.nanoTime());
        if (restNanos > 0) return rest(restNanos, progress);
        return ripeness instanceof Ripening.Replay ? ripen(source, requireNonNull(copy), paced) : fill(source, paced);
    }

    /** Gets a page, then the log up to its index, then its chunks, and then adds it. */
    private Outcome fill(Upstream source, CopyPace paced) {
        if (page == null) page = fetch(source, paced);
        LogMessage.Rows arrived = page;
        if (arrived == null) return Outcome.AWAITING;
        Head theirs = arrived.head();
        if (copy == null && ripening.prefersLog(source, theirs)) return startEmpty(theirs.database());
        if (copy == null) copy = store.startCopy(theirs);
        Copy filling = copy;
        Outcome outcome = filling.head().index() < theirs.index()
                ? replay(source, filling, paced, record -> record.index() <= theirs.index())
                : fetchChunksOf(arrived, source, filling, paced).orElseGet(() -> add(source, arrived, filling));
        if (page == null) replays = 0;
        if (outcome == Outcome.SERVED) return outcome;
        boolean losing = replays >= REPLAYS_WORTH_TELLING && bytesPerSecond != CopySettings.UNLIMITED;
        report(paced.progress(filling.head().keys(), keysInAll, machine.nanoTime())
                + (losing ? "; it is replaying the log, and if that lasts, --rate is below the rate of writes" : ""));
        return outcome;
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
        movedNanos = machine.nanoTime();
        reportedNanos = movedNanos;
        var begun = new CopyPace(bytesPerSecond, keys, movedNanos);
        progress = begun.progress(keys, head.keys(), movedNanos);
        return begun;
    }

    /** Null until it has arrived. */
    private LogMessage.@Nullable Rows fetch(Upstream source, CopyPace paced) {
        LogMessage reply = requests.page(source.session(), scan(copy == null ? null : copy.lastKey(), paced));
        if (reply == null) return null;
        LogMessage.Rows rows = unpack(reply, paced);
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
        if (!rows.last() && !rows.rows().isEmpty() && paced.restNanos(machine.nanoTime()) == 0) {
            requests.askAhead(
                    source.session(),
                    scan(rows.rows().get(rows.rows().size() - 1).key(), paced));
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

    private LogMessage.Scan scan(@Nullable Key after, CopyPace paced) {
        return new LogMessage.Scan(store.contents().values(), after, paced.pageBytes());
    }

    private Outcome startEmpty(DatabaseId database) {
        page = null;
        requests.clear();
        copy = store.startCopy(Head.empty(database));
        copy.markWhole();
        return Outcome.MOVED;
    }

    private Outcome ripen(Upstream source, Copy whole, CopyPace paced) {
        Outcome outcome = replay(source, whole, paced, ripening.due(source, whole.head()));
        report("replaying the log as far as it is due: at index " + whole.head().index());
        return outcome;
    }

    /** Replays a few of the next records, up to the first that is not {@code wanted}. */
    private Outcome replay(Upstream source, Copy filling, CopyPace paced, Predicate<LogRecord> wanted) {
        try {
            if (unreplayed.isEmpty()) unreplayed = readLog(source, filling.head(), paced);
            if (unreplayed.isEmpty()) return Outcome.AWAITING;
            LogRecord first = unreplayed.get(0);
            if (!wanted.test(first)) return Outcome.MOVED;
            return fetchSome(Copy.FOR_RECORDS, () -> filling.lacking(first), source, filling, paced)
                    .orElseGet(() -> replayFirst(filling, wanted));
        } catch (CinnabarException e) {
            // Without the log since its last page, this copy can never be made whole.
            if (e.code() == ErrorCode.GONE || e.code() == ErrorCode.DAMAGED) discard();
            throw e;
        }
    }

    /** The first record has its chunks. Those after it go along while they need none. */
    private Outcome replayFirst(Copy filling, Predicate<LogRecord> wanted) {
        int count = 1;
        while (count < unreplayed.size()
                && unreplayed.get(count).chunkLists().isEmpty()
                && wanted.test(unreplayed.get(count))) count++;
        filling.replay(unreplayed.subList(0, count));
        unreplayed = List.copyOf(unreplayed.subList(count, unreplayed.size()));
        return Outcome.MOVED;
    }

    /** Empty until it has arrived. */
    private List<LogRecord> readLog(Upstream source, Head head, CopyPace paced) {
        LogMessage.Batch batch =
                requests.log(source.session(), new LogMessage.ReadLog(head.database(), head.index(), 0));
        if (batch == null) return List.of();
        count(batch.bytes(), paced);
        List<byte[]> records = batch.records();
        if (records.isEmpty()) throw notReached(head.index() + 1);
        replays++;
        return Chain.verify(head, records);
    }

    private Optional<Outcome> fetchChunksOf(LogMessage.Rows rows, Upstream source, Copy filling, CopyPace paced) {
        try {
            return fetchSome(Copy.FOR_ROWS, () -> filling.lacking(rows.rows()), source, filling, paced);
        } catch (CinnabarException e) {
            // The value may have been replaced and pruned since; the page is then asked for again.
            page = null;
            requests.clear();
            throw e;
        }
    }

    /** A step towards the chunks that are lacking. Empty if none are. */
    private Optional<Outcome> fetchSome(
            String holder, Supplier<List<ChunkRef>> lacking, Upstream source, Copy filling, CopyPace paced) {
        int spansMax = bytesPerSecond == CopySettings.UNLIMITED ? ChunkPull.SPANS_AHEAD : 1;
        List<Chunk> chunks = requests.chunks(
                source.session(),
                () -> ChunkSpan.all(lacking.get()).stream().limit(spansMax).toList());
        if (chunks == null) return Optional.of(Outcome.AWAITING);
        if (chunks.isEmpty()) return Optional.empty();
        count(chunks.stream().mapToLong(chunk -> chunk.bytes().length).sum(), paced);
        filling.addChunks(holder, chunks);
        return Optional.of(Outcome.MOVED);
    }

    private Outcome add(Upstream source, LogMessage.Rows rows, Copy filling) {
        page = null;
        if (!filling.head().logHash().equals(rows.head().logHash())) throw mismatch("log hash");
        filling.add(rows.rows());
        if (!rows.last()) return Outcome.MOVED;
        if (!filling.head().equals(rows.head())) throw mismatch("state digest");
        if (!ripening.isNeededFor(source)) return serve(filling);
        filling.markWhole();
        return Outcome.MOVED;
    }

    private Outcome serve(Copy filling) {
        store.finishCopy(filling);
        LOG.info(
                "the copy is whole: {} keys at index {}",
                filling.head().keys(),
                filling.head().index());
        copy = null;
        pause();
        return Outcome.SERVED;
    }

    private void count(long bytes, CopyPace paced) {
        received.increment((double) bytes);
        paced.received(bytes, machine.nanoTime());
    }

    private Outcome rest(long nanos, String why) {
        report(why);
        machine.rest(Math.min(nanos, REST_NANOS_MAX));
        return Outcome.MOVED;
    }

    private void report(String how) {
        boolean first = progress.isEmpty();
        progress = how;
        if (!first && machine.nanoTime() - reportedNanos < REPORT_NANOS) return;
        reportedNanos = machine.nanoTime();
        LOG.info("{}", how);
    }

    private void pause() {
        forgetWhatIsUnderWay();
        progress = "";
        if (turn != null) turn.leave();
    }

    private void discard() {
        if (copy != null) copy.generation().discard();
        copy = null;
        forgetWhatIsUnderWay();
    }

    private void forgetWhatIsUnderWay() {
        pace = null;
        page = null;
        unreplayed = List.of();
        requests.clear();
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
}
