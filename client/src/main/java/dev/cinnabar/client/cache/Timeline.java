package dev.cinnabar.client.cache;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.client.Position;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/** Where a cache's snapshots are published: to readers, to those who wait for an index, and to subscribers. */
final class Timeline<V> {
    private final int statesMax;
    private final List<Subscriber<V>> subscribers = new CopyOnWriteArrayList<>();
    private RecentStates<V> history;

    private volatile Snapshot<V> current;
    private volatile long publishedNanos = System.nanoTime();
    /** Why nothing more will be published. */
    private volatile @Nullable String ended;

    Timeline(int statesMax, Snapshot<V> first) {
        this.statesMax = statesMax;
        this.history = new RecentStates<>(statesMax, first);
        this.current = first;
    }

    /** Also once it has ended. */
    Snapshot<V> last() {
        return current;
    }

    Snapshot<V> current() {
        String why = ended;
        if (why != null) throw new CinnabarClientException(Code.CLOSED, why);
        return current;
    }

    Duration silence() {
        return Duration.ofNanos(System.nanoTime() - publishedNanos);
    }

    synchronized void publish(Update<V> update) {
        history.add(update);
        announce(update);
    }

    /** After a listing. The states before it may have been wrong, or another database's, and are forgotten. */
    synchronized void restart(Update<V> update) {
        history = new RecentStates<>(statesMax, update.snapshot());
        announce(update);
    }

    private synchronized void announce(Update<V> update) {
        current = update.snapshot();
        publishedNanos = System.nanoTime();
        if (!update.changes().isEmpty()) subscribers.forEach(subscriber -> subscriber.offer(update));
        notifyAll();
    }

    synchronized Snapshot<V> await(Position position, Duration timeout) {
        long deadlineNanos = System.nanoTime() + timeout.toNanos();
        try {
            while (!current().position().includes(position)) {
                long leftNanos = deadlineNanos - System.nanoTime();
                if (leftNanos <= 0) {
                    throw new CinnabarClientException(
                            Code.UNAVAILABLE,
                            "the cache did not reach %s within %d ms, and is at %s; check the nodes that it reads from"
                                    .formatted(position, timeout.toMillis(), current.position()));
                }
                NANOSECONDS.timedWait(this, leftNanos);
            }
            return current;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CinnabarClientException(Code.UNAVAILABLE, "the thread was interrupted", e);
        }
    }

    synchronized Snapshot<V> at(Position position) {
        return history.at(position)
                .orElseThrow(() -> new CinnabarClientException(
                        Code.GONE,
                        "the cache does not hold the state at index " + position.index()
                                + "; read a later one, or have it keep more history"));
    }

    synchronized void subscribe(Subscriber<V> subscriber) {
        subscriber.start(current());
        subscribers.add(subscriber);
    }

    void unsubscribe(Subscriber<V> subscriber) {
        subscribers.remove(subscriber);
        subscriber.stop();
    }

    int subscribers() {
        return subscribers.size();
    }

    synchronized void end(String why) {
        if (ended == null) ended = why;
        subscribers.forEach(this::unsubscribe);
        notifyAll();
    }
}
