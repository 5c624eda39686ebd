package dev.cinnabar.gateway.api;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.read.DiffPage;
import dev.cinnabar.core.read.DiffRequest;
import dev.cinnabar.core.read.History;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.write.Revert;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.core.write.Writes;
import dev.cinnabar.gateway.http.Query;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import dev.cinnabar.gateway.json.HistoryJson;
import io.netty.handler.codec.http.HttpMethod;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Undoes what happened to a prefix between two indexes, on a root. The result is an ordinary conditional transaction, so
 * rights, quotas and idempotency keys apply as to any other, and any member can work it out.
 */
final class RevertEndpoint {
    static final String PATH = "/v1/revert";

    private static final List<String> PARAMETERS =
            List.of("to", "from", "prefix", "prefix_base64", "dry_run", "timeout", "database");

    /** What a key's condition and op take on the heap besides its bytes. */
    private static final int UNDO_OVERHEAD_BYTES = 320;

    private final Reads reads;
    private final Writes writes;

    RevertEndpoint(Reads reads, Writes writes) {
        this.reads = reads;
        this.writes = writes;
    }

    Route route() {
        return new Route(
                HttpMethod.POST, PATH, Route.Access.WRITE, PARAMETERS, 0, request -> new Attempt(request).run());
    }

    /** One request. Its steps follow each other, on whichever thread. */
    private final class Attempt {
        private final Request request;
        private final long to;
        private final @Nullable Long from;
        private final byte[] prefix;
        private final boolean dryRun;
        private final String idempotencyKey;
        private final Freshness freshness;
        private final History history = reads.history().orElseThrow(History::notKept);
        private final long startNanos = System.nanoTime();
        private final Revert revert = new Revert(System.currentTimeMillis());

        Attempt(Request request) {
            this.request = request;
            Query query = request.query();
            EntityTags.requireNoConditions(request);
            to = query.requiredIndex("to", "the index to go back to");
            from = query.index("from");
            if (from != null && from < to)
                throw query.invalid("from", "is before to=" + to + "; a revert goes back, so swap them");
            prefix = query.prefix();
            dryRun = query.flag("dry_run");
            idempotencyKey = request.idempotencyKey();
            if (!dryRun && !idempotencyKey.isEmpty() && from == null) {
                throw new CinnabarException(
                        ErrorCode.BAD_REQUEST,
                        "a repeat of this revert would start from a later index; with an Idempotency-Key, give the from of a dry run");
            }
            // A member that is behind would overlook the very write that is to be undone.
            Freshness given = Freshness.of(query);
            freshness = new Freshness(0, true, given.timeout(), given.database());
        }

        CompletableFuture<Response> run() {
            return freshness.await(reads).thenCompose(caughtUp -> gather(null)).thenCompose(last -> {
                // In a dry run too, which then says if the heap is too small.
                request.body()
                        .holdAtLeast(revert.bytes() + (long) revert.undos().size() * UNDO_OVERHEAD_BYTES);
                CompletableFuture<WriteResult> outcome =
                        dryRun || revert.undos().isEmpty() ? rehearse(last.database()) : commit();
                return outcome.thenApply(result -> JsonResponse.of(
                                HistoryJson.expectedBytes(revert),
                                out -> HistoryJson.write(revert, last.to(), to, result, out))
                        .at(result.database(), result.index()));
            });
        }

        /** Feeds the whole diff to {@link #revert}, and gives its last page. */
        private CompletableFuture<DiffPage> gather(@Nullable String cursor) {
            return history.diff(new DiffRequest(to, from, prefix, Limits.READ_KEYS_MAX, cursor, false))
                    .thenCompose(page -> {
                        freshness.requireDatabase(page.database());
                        page.items().forEach(item -> revert.add(item.difference()));
                        if (page.cursor() == null) return completedFuture(page);
                        if (System.nanoTime() - startNanos < freshness.timeout().toNanos())
                            return gather(page.cursor());
                        throw new CinnabarException(
                                ErrorCode.TOO_LARGE,
                                "the keys to revert were not all found in %d ms, so nothing was written; give a narrower prefix or a longer timeout"
                                        .formatted(freshness.timeout().toMillis()));
                    });
        }

        /** Writes nothing, but fails as the transaction's conditions would now. */
        private CompletableFuture<WriteResult> rehearse(DatabaseId database) {
            Head head = requireNonNull(reads.head());
            List<Key> keys = revert.undos().stream().map(Revert.Undo::key).toList();
            return history.entries(keys, head.index()).thenApply(entries -> {
                for (int i = 0; i < keys.size(); i++) {
                    if (!revert.undos().get(i).condition().holds(entries.get(i)))
                        throw overtaken(keys.get(i) + " has changed");
                }
                return new WriteResult(database, head.index(), false);
            });
        }

        private CompletableFuture<WriteResult> commit() {

            return history.read(revert.restoredKeys(), to)
                    .thenCompose(old -> {
                        List<byte[]> values = old.items().stream()
                                .map(item -> requireNonNull(item).value())
                                .toList();
                        return writes.write(revert.transaction(values).by(request.author(), idempotencyKey));
                    })
                    .exceptionallyCompose(failure -> failedFuture(reworded(failure)));
        }

        /** The root's advice on a failed condition is for a caller who wrote the conditions. */
        private Throwable reworded(Throwable failure) {
            if (!CinnabarException.hasCode(failure, ErrorCode.CONDITION_FAILED)) return failure;
            return overtaken(CinnabarException.describe(failure).replaceFirst("(?s)(.*) but must .*", "$1"));
        }

        private CinnabarException overtaken(String what) {
            return new CinnabarException(
                    ErrorCode.CONDITION_FAILED,
                    "a key was written %s (%s), so nothing was reverted; see its history, and revert from the latest index if that write should go too"
                            .formatted(from == null ? "meanwhile" : "after index " + from, what));
        }
    }
}
