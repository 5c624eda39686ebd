package dev.cinnabar.client.cache;

/** A listener's place on a {@link WatchCache}. */
public final class Subscription implements AutoCloseable {
    private final Runnable end;

    Subscription(Runnable end) {
        this.end = end;
    }

    /** Stops the updates. It does not wait for one that is being delivered. */
    @Override
    public void close() {
        end.run();
    }
}
