package dev.cinnabar.client.cache;

import dev.cinnabar.client.Changes;
import dev.cinnabar.client.CinnabarClient;
import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.client.Freshness;
import dev.cinnabar.client.Item;
import dev.cinnabar.client.Items;
import dev.cinnabar.client.ListAgainException;
import dev.cinnabar.client.Watch;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Keeps a {@link Timeline} current, on one thread: it follows a watch, and lists again when that is not enough. */
final class Tracker<V> {
    /** Large values that keep changing could keep a backlog from ever being complete. A listing always is. */
    private static final Duration BACKLOG_AGE_MAX = Duration.ofSeconds(5);

    private static final long PAUSE_FIRST_MILLIS = 100;
    private static final long PAUSE_MAX_MILLIS = 5000;

    private final CinnabarClient client;
    private final Decoding<V> decoding;
    private final Timeline<V> timeline;
    private final Report report;

    /** Why a listing is due, if one is. */
    private final AtomicReference<Report.@Nullable Resync> due = new AtomicReference<>();

    private volatile Watch watch;
    private volatile boolean stopped;
    private @Nullable Backlog backlog;
    private long backlogSinceNanos;

    Tracker(CinnabarClient client, Decoding<V> decoding, Timeline<V> timeline, Report report) {
        this.client = client;
        this.decoding = decoding;
        this.timeline = timeline;
        this.report = report;
        this.watch =
                client.watch(timeline.last().scope.prefix(), timeline.last().position());
    }

    /** The update that takes {@code base} to a listing of its prefix. Unchanged values are not decoded again. */
    static <V> Update<V> towards(Items listing, Snapshot<V> base, Decoding<V> decoding) {
        List<Entry<V>> entries = new ArrayList<>();
        for (Item item : listing) {
            Entry<V> held = base.contents.entries().get(item.keyBytes());
            entries.add(held != null && held.holds(item) ? held : decoding.entry(item));
        }
        List<Change<V>> changes = Change.between(base.entries(), entries);
        return new Update<>(base.after(changes, listing.position()), changes, true);
    }

    /** From any thread. */
    void resync(Report.Resync cause) {
        // Read first: a watch that is opened later has its listing behind it, or finds this one due.
        Watch old = watch;
        due.compareAndSet(null, cause);
        old.close();
    }

    /** From any thread. */
    void stop() {
        stopped = true;
        watch.close();
    }

    void run() {
        try {
            long pauseMillis = PAUSE_FIRST_MILLIS;
            while (!stopped) {
                if (step()) {
                    pauseMillis = PAUSE_FIRST_MILLIS;
                } else {
                    // At random, so that a fleet does not list all at once.
                    Thread.sleep(ThreadLocalRandom.current().nextLong(pauseMillis));
                    pauseMillis = Math.min(2 * pauseMillis, PAUSE_MAX_MILLIS);
                }
            }
        } catch (InterruptedException closing) {
            Thread.currentThread().interrupt();
        } finally {
            watch.close();
            timeline.end("the cache no longer follows its source, as its client was closed or its thread died");
        }
    }

    /** False if it should pause before the next. */
    private boolean step() {
        try {
            Report.Resync cause = due.get();
            if (cause != null) listAgain(cause);
            follow();
            return true;
        } catch (ListAgainException e) {
            due.compareAndSet(null, Report.Resync.GAP);
        } catch (CinnabarClientException e) {
            if (e.code() == Code.WRONG_DATABASE) due.compareAndSet(null, Report.Resync.GAP);
            if (e.code() != Code.CLOSED && !stopped) report.sourceFailed(e);
            // A resync closes the watch too, but only a closed client refuses the listing that follows.
            else if (due.get() == null) stopped = true;
        }
        return false;
    }

    private void listAgain(Report.Resync cause) {
        watch.close();
        byte[] prefix = timeline.last().scope.prefix();
        Items listing;
        try {
            listing = client.list(prefix, Freshness.recent());
        } catch (CinnabarClientException e) {
            if (e.code() == Code.CLOSED) stopped = true;
            throw e;
        }
        Update<V> update = towards(listing, timeline.last(), decoding);
        backlog = null;
        due.set(null);
        watch = client.watch(prefix, listing.position());
        report.resynced(cause);
        report.applied(update);
        timeline.restart(update);
    }

    private void follow() throws ListAgainException {
        if (stopped) return;
        Backlog open = backlog;
        if (open == null) {
            Changes changes = watch.next();
            backlog = open = new Backlog(changes.position());
            backlogSinceNanos = System.nanoTime();
            open.add(changes);
        } else if (System.nanoTime() - backlogSinceNanos > BACKLOG_AGE_MAX.toNanos()) {
            due.compareAndSet(null, Report.Resync.LARGE_VALUES);
            return;
        } else if (open.toFetch().isEmpty()) {
            open.add(watch.next());
        }

        // One by one, since together they could be past the limit of a reply.
        for (byte[] key : open.toFetch()) {
            open.fetched(key, client.getAllBytes(List.of(key), Freshness.atLeast(open.position())));
        }
        if (!open.isComplete()) return;

        backlog = null;
        List<Change<V>> changes = open.changesTo(timeline.last(), decoding);
        var update = new Update<>(timeline.last().after(changes, open.position()), changes, open.spansTransactions());
        report.applied(update);
        timeline.publish(update);
    }
}
