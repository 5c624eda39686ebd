package dev.cinnabar.gateway.clients;

/**
 * What a client has done since the node started.
 *
 * @param open how many of its {@code connections} still are
 * @param keys how many it has read, absent ones too
 * @param lastSeenMillis when it last connected or asked, since 1970
 */
public record Activity(long open, long connections, long requests, long keys, long malformed, long lastSeenMillis) {
    static final Activity NONE = new Activity(0, 0, 0, 0, 0, 0);

    Activity plus(Activity more) {
        return new Activity(
                open + more.open,
                connections + more.connections,
                requests + more.requests,
                keys + more.keys,
                malformed + more.malformed,
                Math.max(lastSeenMillis, more.lastSeenMillis));
    }
}
