package dev.cinnabar.gateway.clients;

import io.netty.channel.Channel;
import io.netty.util.AttributeKey;
import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;

/** One connection's counts, and whose it is. */
public final class Visit {
    private static final AttributeKey<Visit> OF_CHANNEL = AttributeKey.valueOf(Visit.class, "visit");
    private static final CompletableFuture<Void> AT_ONCE = CompletableFuture.completedFuture(null);

    // Only the connection's event loop writes these, and without a fence, since that is the hot path.
    // Another thread may see them a moment late; it sees their last values once it has seen the end.
    private long requests;
    private long keys;
    private long malformed;

    private volatile boolean ended;
    private volatile Client client;
    private CompletableFuture<Void> identified = AT_ONCE;

    private Visit(Client client) {
        this.client = client;
    }

    /** That which {@link Clients} gave the channel, or else one that nobody sums. */
    public static Visit of(Channel channel) {
        Visit visit = channel.attr(OF_CHANNEL).get();
        return visit == null ? new Visit(byAddress("", channel)) : visit;
    }

    static Visit begin(Channel channel, Client client) {
        var visit = new Visit(client);
        channel.attr(OF_CHANNEL).set(visit);
        channel.closeFuture().addListener(closed -> visit.ended = true);
        return visit;
    }

    static Client byAddress(String protocol, Channel channel) {
        return channel.remoteAddress() instanceof InetSocketAddress from
                ? Client.at(protocol, from.getAddress().getHostAddress())
                : Client.anyone(protocol);
    }

    public void served(int keysRead) {
        requests++;
        keys += keysRead;
    }

    public void sentMalformed() {
        malformed++;
    }

    public Client client() {
        return client;
    }

    /** The first request should wait for this. It soon completes, and never fails. */
    public CompletableFuture<Void> identified() {
        return identified;
    }

    /** On the event loop, before the connection has its protocol's handler. */
    void holdUntil(CompletableFuture<Void> lookup) {
        identified = lookup;
    }

    void identify(Client known) {
        client = known;
    }

    boolean hasEnded() {
        return ended;
    }

    long requests() {
        return requests;
    }

    long keys() {
        return keys;
    }

    long malformed() {
        return malformed;
    }
}
