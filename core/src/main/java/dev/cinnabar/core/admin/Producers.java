package dev.cinnabar.core.admin;

import dev.cinnabar.core.write.Author;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Those who may write, each to its own prefixes. */
public interface Producers {
    /**
     * The producer whose token this is, if any. It is known at once for a token that this member has heard of. For any
     * other the member first catches up with the leader, and fails with {@code UNAVAILABLE} if it cannot.
     */
    CompletableFuture<Optional<Author>> identify(String token);
}
