package dev.cinnabar.gateway.http;

import io.netty.handler.codec.http.HttpMethod;
import org.jspecify.annotations.Nullable;

/** An API over HTTP: what may be asked, and how it says no. Its methods run on event loops. */
public interface Dialect {
    /** Its name in metrics and logs. */
    default String protocol() {
        return "http";
    }

    @Nullable
    Route find(HttpMethod method, String path);

    /** The answer to a request for which {@link #find} has nothing. */
    Response refusal(HttpMethod method, String path);

    /** The answer to a request that failed. {@code route} is null if it has none, or could not be read. */
    Response failure(@Nullable Route route, Throwable failure);

    /** Checks a request's query before its body is taken in. By default it may have only the route's parameters. */
    default Query query(Target target, Route route) {
        return Query.parse(target.query(), route);
    }
}
