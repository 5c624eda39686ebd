package dev.cinnabar.core.admin;

import dev.cinnabar.core.Address;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The members of a root, which are known by their Raft addresses. No method blocks. A change that is refused fails
 * with {@code CONFLICT} or {@code NOT_FOUND}, and leaves all as it was.
 */
public interface Members {
    /** Asks each member how it is. It needs no leader, so it also serves when the majority is lost. */
    CompletableFuture<List<MemberStatus>> list();

    /** Waits only a few seconds for the newcomer to catch up. If it is still joining then, ask again. */
    CompletableFuture<Lineup> add(Address.Tcp member);

    CompletableFuture<Lineup> remove(Address.Tcp member);

    /** Without a {@code member}, the leader picks the one that is furthest along. */
    CompletableFuture<Lineup> transferLeader(Address.@Nullable Tcp member);
}
