package dev.cinnabar.replication.fetch;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.store.read.Found;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;

/** One value being fetched: who is left to ask for it, and what the others said. Confined like its {@link Round}. */
final class Wanted {
    final ValueRef ref;
    final CompletableFuture<Found> result = new CompletableFuture<>();
    final Deque<Upstream> untried = new ArrayDeque<>();
    int asking;
    /** Whether something that was heard since the last ranking may pass in a moment. */
    boolean worthRetrying;

    String lastAnswer = "no upstream is connected";

    Wanted(ValueRef ref) {
        this.ref = ref;
    }

    void fail() {
        fail(lastAnswer);
    }

    void fail(String why) {
        result.completeExceptionally(new CinnabarException(
                ErrorCode.UNAVAILABLE,
                "%s is not held here and cannot be fetched (%s); retry, or see /v1/status".formatted(ref, why)));
    }
}
