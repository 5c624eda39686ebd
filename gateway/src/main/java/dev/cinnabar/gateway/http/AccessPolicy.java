package dev.cinnabar.gateway.http;

import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Whom one HTTP listener lets in. A token's test runs on event loops, and must take the same time for any guess.
 *
 * @param adminToken null unless this is a root with access control
 * @param readToken null on a root, whose readers show a producer's token or the admin's
 * @param guardsReads whether a reader must show a token or a client certificate
 * @param hosts the lower-case names that {@code Host} may have, besides addresses and localhost; null allows any
 */
public record AccessPolicy(
        @Nullable Predicate<String> adminToken,
        @Nullable Predicate<String> readToken,
        boolean guardsReads,
        @Nullable Set<String> hosts) {}
