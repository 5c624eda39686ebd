package dev.cinnabar.client.cache;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Delivers updates to one listener on a thread of its own. If the listener falls a whole queue behind, the queue is
 * replaced by the newest snapshot, and the listener gets the difference to it: it loses steps, never a result.
 */
final class Subscriber<V> {
    private static final int QUEUE_UPDATES_MAX = 256;

    private final Scope scope;
    private final Consumer<? super Update<V>> listener;
    private final Report report;

    private final ArrayDeque<Update<V>> queue = new ArrayDeque<>();
    /** If set, the queue is empty, and this is where the listener goes next. */
    private @Nullable Snapshot<V> leap;

    private boolean stopped;

    Subscriber(Scope scope, Consumer<? super Update<V>> listener, Report report) {
        this.scope = scope;
        this.listener = listener;
        this.report = report;
    }

    void start(Snapshot<V> first) {
        report.thread("listener", () -> run(first)).start();
    }

    /** Never waits for the listener. */
    synchronized void offer(Update<V> update) {
        if (update.changes().stream().noneMatch(this::concerns)) return;
        if (queue.size() == QUEUE_UPDATES_MAX) report.listenerFellBehind();
        if (leap != null || queue.size() == QUEUE_UPDATES_MAX) {
            queue.clear();
            leap = update.snapshot();
        } else {
            queue.add(update);
        }
        notifyAll();
    }

    synchronized void stop() {
        stopped = true;
        queue.clear();
        notifyAll();
    }

    private void run(Snapshot<V> first) {
        deliver(new Update<>(first, Change.between(List.of(), entries(first)), true));
        Snapshot<V> seen = first;
        for (Update<V> next = take(); next != null; next = take()) {
            List<Change<V>> changes = next.changes().isEmpty()
                    ? Change.between(entries(seen), entries(next.snapshot()))
                    : next.changes().stream().filter(this::concerns).toList();
            seen = next.snapshot();
            if (!changes.isEmpty()) deliver(new Update<>(seen, changes, next.isNetDifference()));
        }
    }

    /** Null once stopped. A leap has no changes yet: they are worked out without the lock. */
    private synchronized @Nullable Update<V> take() {
        while (!stopped && leap == null && queue.isEmpty()) {
            try {
                wait();
            } catch (InterruptedException e) {
                // The listener left its thread's flag set. Only stop() ends a subscription.
            }
        }
        if (stopped) return null;
        Update<V> next = leap == null ? queue.remove() : new Update<>(leap, List.of(), true);
        leap = null;
        return next;
    }

    private void deliver(Update<V> update) {
        try {
            listener.accept(update);
        } catch (Throwable failure) {
            report.listenerFailed(failure);
        }
    }

    private boolean concerns(Change<V> change) {
        return scope.contains(change.either().key);
    }

    private Collection<Entry<V>> entries(Snapshot<V> snapshot) {
        return scope.of(snapshot.contents.entries()).values();
    }
}
