package dev.cinnabar.gateway.memcached;

/** The syntax that one connection speaks: text, of which meta is a part, or binary. */
interface Dialect {
    /** Serves the request or batch at {@code from}. Returns where it stopped: at {@code from} if it needs more. */
    int serve(byte[] bytes, int from, int to, ReplyBuffer out);

    /** Whether it has consumed part of a request and needs the rest. */
    boolean isMidRequest();

    /** What to say when input had to be thrown away unread. */
    ErrorReply lostInput(String reason);
}
