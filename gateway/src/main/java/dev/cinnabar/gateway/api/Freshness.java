package dev.cinnabar.gateway.api;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.read.History;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.gateway.http.Query;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a read demands of the node's state before it may be answered.
 *
 * @param database the only one that may answer, or null for any
 */
record Freshness(
        long minIndex,
        boolean consistent,
        Duration timeout,
        @Nullable String database) {
    static final List<String> PARAMETERS = List.of("min_index", "consistent", "timeout", "database");

    private static final Duration TIMEOUT_DEFAULT = Duration.ofSeconds(5);
    private static final Duration TIMEOUT_MAX = Duration.ofMinutes(5);

    static Freshness of(Query query) {
        String database = query.text("database");
        if (database != null && DatabaseId.parse(database).isEmpty()) {
            throw query.invalid("database", "is no database id; copy the 32 digits of a Cinnabar-Database header");
        }
        return new Freshness(
                query.number("min_index", 0, Long.MAX_VALUE, 0),
                query.flag("consistent"),
                query.duration("timeout", TIMEOUT_MAX, TIMEOUT_DEFAULT),
                database);
    }

    CompletableFuture<Void> await(Reads reads) {
        // Checked before the wait too: another database's index may never come.
        Head head = database == null ? null : reads.head();
        if (head != null) requireDatabase(head.database());
        CompletableFuture<Void> applied = minIndex > 0 ? reads.awaitIndex(minIndex, timeout) : completedFuture(null);
        return consistent ? CompletableFuture.allOf(reads.awaitConsistent(timeout), applied) : applied;
    }

    /**
     * Waits as {@link #await} does, and until the node has {@code index} or is known to have all that there is. In that
     * case the history refuses the index at once, so a mistyped one costs no timeout.
     */
    CompletableFuture<History> awaitPast(Reads reads, long index) {
        History history = reads.history().orElseThrow(History::notKept);
        long deadlineNanos = System.nanoTime() + timeout.toNanos();
        Supplier<Duration> left = () -> Duration.ofNanos(Math.max(0, deadlineNanos - System.nanoTime()));
        return await(reads).thenCompose(fresh -> {
            Head head = reads.head();
            if (head != null && head.index() >= index) return completedFuture(history);
            return reads.awaitConsistent(left.get())
                    .exceptionallyCompose(cutOffOrDelayed -> reads.awaitIndex(index, left.get()))
                    .thenApply(reached -> history);
        });
    }

    /** An index that has been waited for falls again only if the node then changes to another database. */
    void requireIndex(long actual) {
        if (actual >= minIndex) return;
        throw new CinnabarException(
                ErrorCode.WRONG_DATABASE,
                "this node changed to another database during the read; forget the old one's indexes and read again");
    }

    void requireDatabase(DatabaseId actual) {
        if (database == null || database.equalsIgnoreCase(actual.toString())) return;
        throw new CinnabarException(
                ErrorCode.WRONG_DATABASE,
                "this node serves database " + actual + ", not " + database
                        + "; check the address, or forget the other database's indexes and read again");
    }
}
