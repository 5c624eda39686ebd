package dev.cinnabar.client.cache;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.cinnabar.client.CinnabarClient;
import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.client.Freshness;
import dev.cinnabar.client.KeyVersions;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Compares a cache with its source's keys and versions, and has it list again if they differ.
 *
 * <p>The cache moves on while the source is listed, so the listing is set between two snapshots, one from before it and
 * one from after. What the later one holds from before the listing must be listed, and what is listed from before the
 * earlier one must be held by it. That covers every key that was not written during the check, and stops nothing.
 */
final class Audit<V> {
    /** A listing's keys, in byte order, with their versions. */
    record Listing(long index, NavigableMap<byte[], Long> versions) {}

    private final CinnabarClient client;
    private final Timeline<V> timeline;
    private final Tracker<V> tracker;
    private final Report report;
    private final Duration timeout;

    Audit(CinnabarClient client, Timeline<V> timeline, Tracker<V> tracker, Report report, Duration timeout) {
        this.client = client;
        this.timeline = timeline;
        this.tracker = tracker;
        this.report = report;
        this.timeout = timeout;
    }

    /** Until the thread is interrupted or the cache ends. */
    void repeat(Duration period) {
        try {
            do {
                // Give or take a quarter, so that a fleet does not check all at once.
                NANOSECONDS.sleep(
                        (long) (period.toNanos() * ThreadLocalRandom.current().nextDouble(0.75, 1.25)));
            } while (check());
        } catch (InterruptedException closing) {
            Thread.currentThread().interrupt();
        }
    }

    private boolean check() {
        try {
            Snapshot<V> before = timeline.current();
            KeyVersions keys = client.listKeys(before.scope.prefix(), Freshness.recent());
            if (!keys.position().includes(before.position())) {
                // The client has followed a restore, while the watch is at a node that has not.
                tracker.resync(Report.Resync.GAP);
                return true;
            }
            Snapshot<V> after = timeline.await(keys.position(), timeout);
            var versions = new TreeMap<byte[], Long>(Arrays::compareUnsigned);
            keys.forEach(key -> versions.put(key.keyBytes(), key.version()));
            Optional<byte[]> wrong =
                    mismatch(before, new Listing(keys.position().index(), versions), after);
            report.checked(wrong.orElse(null));
            if (wrong.isPresent()) tracker.resync(Report.Resync.MISMATCH);
        } catch (CinnabarClientException e) {
            if (e.code() == Code.CLOSED) return false;
            report.checkFailed();
        }
        return true;
    }

    /** A key on which the snapshots and the listing between them cannot all be right. */
    static <V> Optional<byte[]> mismatch(Snapshot<V> before, Listing listing, Snapshot<V> after) {
        for (Entry<V> held : after.entries()) {
            long listed = listing.versions().getOrDefault(held.key, 0L);
            if (held.version() <= listing.index() && held.version() != listed) return Optional.of(held.key);
        }
        for (Map.Entry<byte[], Long> listed : listing.versions().entrySet()) {
            long held = before.entry(listed.getKey()).map(Entry::version).orElse(0L);
            long version = listed.getValue();
            if (version <= before.position().index() && version != held) return Optional.of(listed.getKey());
        }
        return Optional.empty();
    }
}
