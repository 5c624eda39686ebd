package dev.cinnabar.gateway.http;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.admin.Producers;
import dev.cinnabar.core.write.Author;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Decides from a request's head alone whether it may go ahead, and in whose name. No refusal repeats a token. */
final class Gate {
    private static final String BEARER = "Bearer ";
    private static final String HOW = "; send it as Authorization: Bearer TOKEN, or with --token-file";
    private static final CompletableFuture<Author> ANYONE = completedFuture(Author.ANYONE);
    private static final CompletableFuture<Author> ADMIN = completedFuture(Author.ADMIN);

    private final AccessPolicy policy;
    private final BrowserGuard browsers;
    private final @Nullable Producers producers;

    /** {@code producers} is null on every role but root. */
    Gate(AccessPolicy policy, @Nullable Producers producers) {
        this.policy = policy;
        this.browsers = new BrowserGuard(policy.hosts());
        this.producers = producers;
    }

    /**
     * Fails with the refusal. It is complete at once, unless the token is one that this member has not heard of.
     *
     * @param route null if the request has none, which any client but a web page may be told
     * @param certified whether the connection has a valid client certificate
     */
    CompletableFuture<Author> admit(@Nullable Route route, HttpHeaders headers, BooleanSupplier certified) {
        if (route != null && route.access() == Route.Access.PROBE) return ANYONE;
        String objection = browsers.objection(headers);
        if (objection != null) return failedFuture(new CinnabarException(ErrorCode.FORBIDDEN, objection));
        if (route == null) return ANYONE;
        if (route.access() == Route.Access.WRITE
                && route.method().equals(HttpMethod.GET)
                && BrowserGuard.isBrowser(headers)) {
            return failedFuture(
                    new CinnabarException(ErrorCode.FORBIDDEN, "a browser may not write with GET; use POST"));
        }
        String token = token(headers);
        return switch (route.access()) {
            case PROBE -> ANYONE;
            case READ, MONITOR -> reads(token, certified);
            case WRITE -> writes(token);
            case ADMIN -> administers(token);
        };
    }

    private CompletableFuture<Author> reads(@Nullable String token, BooleanSupplier certified) {
        Predicate<String> readToken = policy.readToken();
        if (token != null && policy.adminToken() != null) return identify(token);
        if (token != null && readToken != null) {
            return readToken.test(token) ? ANYONE : refuse("the token is not that of this node's --read-token-file");
        }
        if (!policy.guardsReads() || certified.getAsBoolean()) return ANYONE;
        if (policy.adminToken() != null)
            return refuse("reads here need a client certificate, or a producer's token or the admin's" + HOW);
        if (readToken != null)
            return refuse("reads here need a client certificate, or the token of this node's --read-token-file" + HOW);
        return refuse("reads here need a client certificate, since this node has no --read-token-file");
    }

    private CompletableFuture<Author> writes(@Nullable String token) {
        if (policy.adminToken() == null) {
            if (token == null) return ANYONE;
            // A token that has been revoked must not write more than it did before.
            if (token.startsWith(Producer.TOKEN_MARK)) return identify(token);
            return producer(token).thenApply(known -> known.orElse(Author.ANYONE));
        }
        return token == null ? refuse("writes need a producer's token or the admin's" + HOW) : identify(token);
    }

    private CompletableFuture<Author> administers(@Nullable String token) {
        if (policy.adminToken() == null) return writes(token);
        if (token == null) return refuse("this needs the token of the root's --admin-token-file" + HOW);
        return identify(token).thenApply(author -> {
            if (!author.isProducer()) return author;
            throw new CinnabarException(
                    ErrorCode.FORBIDDEN,
                    "this needs the admin token, and the one given is the producer " + Text.quote(author.name())
                            + "'s; use that of the root's --admin-token-file");
        });
    }

    private CompletableFuture<Author> identify(String token) {
        Predicate<String> adminToken = policy.adminToken();
        if (adminToken != null && adminToken.test(token)) return ADMIN;
        return producer(token)
                .thenCompose(known -> known.map(CompletableFuture::completedFuture)
                        .orElseGet(() -> refuse("the token is not known; it may have been rotated or removed")));
    }

    private CompletableFuture<Optional<Author>> producer(String token) {
        return producers == null || token.isEmpty() ? completedFuture(Optional.empty()) : producers.identify(token);
    }

    /** Null if none is given. Credentials of another scheme count as the empty token, which is nobody's. */
    private static @Nullable String token(HttpHeaders headers) {
        String credentials = headers.get(HttpHeaderNames.AUTHORIZATION);
        if (credentials == null) return null;
        boolean bearer = credentials.regionMatches(true, 0, BEARER, 0, BEARER.length());
        return bearer ? credentials.substring(BEARER.length()).strip() : "";
    }

    private static CompletableFuture<Author> refuse(String why) {
        return failedFuture(new CinnabarException(ErrorCode.UNAUTHORIZED, why));
    }
}
