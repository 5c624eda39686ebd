package dev.cinnabar.replication.follow;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Copy;
import dev.cinnabar.store.state.Row;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes a copy, one request at a time, from whichever upstream it is handed for each step. It goes on
 * from its last key after a broken connection or a change of source. Confined to the follower's thread.
 */
final class Copier {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);
    private static final Logger LOG = LoggerFactory.getLogger(Copier.class);

    private record Pending(Session session, CompletableFuture<LogMessage.Rows> page) {}

    private final Store store;
    private @Nullable Copy copy;
    /** The source's head at the latest page. No row is newer, so the replay ends there. */
    private @Nullable Head end;

    private boolean scanned;
    /** The next page, asked for while the last one is being written. */
    private @Nullable Pending next;

    Copier(Store store) {
        this.store = store;
    }

    /** Blocks for one exchange with the source. Returns true once the copy has become the store's state. */
    boolean step(Upstream source) {
        if (copy != null && !source.holds(copy.head().database())) abandon();
        if (copy == null || !scanned) scan(source);
        else replay(source, copy, requireNonNull(end));
        if (copy == null || end == null || !scanned || copy.head().index() < end.index()) return false;
        if (!copy.head().equals(end)) {
            abandon();
            throw new CinnabarException(
                    ErrorCode.DAMAGED, "the copy does not match its source's state digest, and was discarded");
        }
        store.finishCopy(copy);
        LOG.info("the copy is whole: {} keys at index {}", end.keys(), end.index());
        copy = null;
        abandon();
        return true;
    }

    /** How far the copy is, or null if none is under way. */
    @Nullable
    String progress() {
        return copy == null || end == null
                ? null
                : "copying: %d of about %d keys".formatted(copy.head().keys(), end.keys());
    }

    /** The log of this database has turned up, so a copy of it is not needed. One of another database still is. */
    void abandonCopyOf(DatabaseId database) {
        if (copy != null && copy.head().database().equals(database)) abandon();
    }

    void abandon() {
        if (copy != null) copy.generation().discard();
        copy = null;
        end = null;
        next = null;
        scanned = false;
    }

    private void scan(Upstream source) {
        Pending asked = next != null && next.session() == source.session()
                ? next
                : ask(source, copy == null ? null : copy.lastKey());
        next = null;
        LogMessage.Rows page = await(asked.page());
        DatabaseId database = page.head().database();
        if (!source.holds(database))
            throw new CinnabarException(ErrorCode.WRONG_DATABASE, "it has changed to database " + database);
        // A node's index never falls, unless it takes another database.
        Head floor = end == null ? store.head() : end;
        if (floor != null && floor.database().equals(database) && page.head().index() < floor.index()) {
            throw new CinnabarException(
                    ErrorCode.UNAVAILABLE, "it has not reached index " + floor.index() + ", where the copy is");
        }
        if (copy == null) {
            LOG.info("copying {} keys of database {} from the {}", page.head().keys(), database, source);
            copy = store.startCopy(page.head());
        }
        List<Row> rows = page.rows();
        Pending following = page.last() || rows.isEmpty()
                ? null
                : ask(source, rows.get(rows.size() - 1).key());
        end = page.head();
        copy.add(rows);
        scanned = page.last();
        next = following;
    }

    private Pending ask(Upstream source, @Nullable Key after) {
        var scan = new LogMessage.Scan(store.contents().values(), after);
        return new Pending(source.session(), source.session().call(scan, LogMessage.Rows.class, TIMEOUT));
    }

    private void replay(Upstream source, Copy filling, Head target) {
        Head head = filling.head();
        try {
            var read = new LogMessage.ReadLog(head.database(), head.index(), 0);
            List<byte[]> records = await(source.session().call(read, LogMessage.Batch.class, TIMEOUT))
                    .records();
            if (records.isEmpty())
                throw new CinnabarException(ErrorCode.UNAVAILABLE, "it has not reached index " + target.index());
            filling.replay(Chain.verify(head, records.subList(0, (int)
                    Math.min(records.size(), target.index() - head.index()))));
        } catch (CinnabarException e) {
            // Without the log since its scan began, this copy can never be made whole.
            if (e.code() == ErrorCode.GONE || e.code() == ErrorCode.DAMAGED) abandon();
            throw e;
        }
    }

    private static <T> T await(CompletableFuture<T> reply) {
        try {
            return reply.join();
        } catch (CompletionException e) {
            throw Message.Failure.of(e).toException();
        }
    }
}
