package dev.cinnabar.gateway.kt;

import static dev.cinnabar.core.CinnabarException.hasCode;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.core.write.Writes;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * Deletes keys in one transaction, and tells how many of them were there.
 *
 * <p>A write says only whether it changed anything, which is enough for one key. For more, this looks
 * which are present and deletes on condition that just those still are; so the look need be neither
 * fresh nor at one index. A member has applied a write by the time it refuses it, so the next look is fresher.
 */
final class CountedRemoval {
    /** An attempt fails only if someone creates or deletes one of the keys meanwhile, and each costs quota. */
    private static final int ATTEMPTS_MAX = 8;

    record Removed(WriteResult result, int keys) {}

    private final Reads reads;
    private final Writes writes;

    CountedRemoval(Reads reads, Writes writes) {
        this.reads = reads;
        this.writes = writes;
    }

    /** No key may be named twice. */
    CompletableFuture<Removed> remove(List<Key> keys, Author author) {
        if (keys.size() > 1) return attempt(keys, author, 1);
        return delete(List.of(), keys, author).thenApply(result -> new Removed(result, result.changed() ? 1 : 0));
    }

    private CompletableFuture<Removed> attempt(List<Key> keys, Author author, int attempt) {
        return look(keys)
                .thenCompose(
                        seen -> delete(seen, keys, author).thenApply(result -> new Removed(result, countPresent(seen))))
                .exceptionallyCompose(failure -> {
                    if (!hasCode(failure, ErrorCode.CONDITION_FAILED)) return failedFuture(failure);
                    if (attempt < ATTEMPTS_MAX) return attempt(keys, author, attempt + 1);
                    return failedFuture(
                            new CinnabarException(
                                    ErrorCode.UNAVAILABLE,
                                    "others keep creating or deleting these keys, so nothing was removed; retry, or remove them one by one"));
                });
    }

    /** A read brings the values too, so it is halved until they fit. */
    private CompletableFuture<List<Condition>> look(List<Key> keys) {
        return reads.read(keys).thenApply(result -> presence(keys, result)).exceptionallyCompose(failure -> {
            if (keys.size() == 1 || !hasCode(failure, ErrorCode.TOO_LARGE)) return failedFuture(failure);
            int half = keys.size() / 2;
            return look(keys.subList(0, half))
                    .thenCompose(first -> look(keys.subList(half, keys.size()))
                            .thenApply(second -> Stream.concat(first.stream(), second.stream())
                                    .toList()));
        });
    }

    private static List<Condition> presence(List<Key> keys, ReadResult result) {
        var seen = new ArrayList<Condition>(keys.size());
        for (int at = 0; at < keys.size(); at++) {
            seen.add(
                    new Condition(keys.get(at), result.items().get(at) == null ? Condition.ABSENT : Condition.PRESENT));
        }
        return seen;
    }

    private static int countPresent(List<Condition> seen) {
        return (int)
                seen.stream().filter(key -> key.version() == Condition.PRESENT).count();
    }

    private CompletableFuture<WriteResult> delete(List<Condition> conditions, List<Key> keys, Author author) {
        List<Op> deletes = keys.stream().<Op>map(Op.Delete::new).toList();
        return writes.write(new WriteRequest(conditions, deletes).by(author, ""));
    }
}
