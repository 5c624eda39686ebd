package dev.cinnabar.core.admin;

import dev.cinnabar.core.write.Author;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Those who may write, each to its own prefixes. */
public interface Producers {
    /**
     * The producer whose token this is, if any. It is known at once for a token that this member has heard of. For any
     * other the member first catches up with the leader, and fails with {@code UNAVAILABLE} if it cannot.
     */
    CompletableFuture<Optional<Author>> identify(String token);

    /** By name, with every change that was committed before the call. */
    CompletableFuture<List<Producer>> list();

    /** Adds a producer and gives its token, or changes one that exists, which keeps its own. */
    CompletableFuture<Optional<String>> put(Producer producer, Precondition precondition);

    /** Gives a new token. The old one ends at once. */
    CompletableFuture<String> rotate(String name);

    /** Its keys stay. */
    CompletableFuture<Void> remove(String name);

    /** As this member has it. */
    CompletableFuture<Usage> usage();

    /** Whether the producer of a {@link #put} must exist already. */
    enum Precondition {
        NONE,
        ABSENT,
        PRESENT
    }
}
