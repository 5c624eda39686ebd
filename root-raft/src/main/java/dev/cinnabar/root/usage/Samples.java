package dev.cinnabar.root.usage;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Durations;
import dev.cinnabar.core.admin.Tally;
import dev.cinnabar.core.admin.Usage;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.View;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Each owner's share as it was once an hour, for 30 days. Confined to one thread. */
final class Samples {
    //   "sample/" owner text | time i64  ->  keys var | bytes var
    private static final byte[] NOTES = "sample/".getBytes(UTF_8);

    private static final long PERIOD_MILLIS = Duration.ofHours(1).toMillis();
    private static final List<String> WINDOWS = List.of("1h", "1d", "7d", "30d");
    private static final Duration KEPT = Duration.ofDays(30);
    private static final int PRUNE_ROWS_MAX = 50_000;

    private final Store store;
    private final Set<String> sampled = new HashSet<>();
    private long period = -1;

    Samples(Store store) {
        this.store = store;
    }

    /** Keeps the shares that have no sample in this hour yet. */
    void take(Shares shares, long nowMillis) {
        if (period != nowMillis / PERIOD_MILLIS) {
            period = nowMillis / PERIOD_MILLIS;
            sampled.clear();
            prune(nowMillis);
        }
        if (sampled.containsAll(shares.byOwner().keySet())) return;
        store.commit(draft -> shares.byOwner().forEach((owner, tally) -> {
            if (sampled.contains(owner)) return;
            draft.note(
                    of(owner).i64(nowMillis).toBytes(),
                    new ByteWriter()
                            .varLong(tally.keys())
                            .varLong(tally.bytes())
                            .toBytes());
        }));
        sampled.addAll(shares.byOwner().keySet());
    }

    static List<Usage.Growth> growth(View view, String owner, Tally now, long nowMillis) {
        var growth = new ArrayList<Usage.Growth>();
        for (String window : WINDOWS) {
            byte[] start = of(owner)
                    .i64(nowMillis - Durations.parse(window).toMillis() - 1)
                    .toBytes();
            view.scanNotes(of(owner).toBytes(), start, (name, note) -> {
                var then = new ByteReader(note, "a sample of usage");
                growth.add(new Usage.Growth(
                        window,
                        Instant.ofEpochSecond(timeOf(name) / 1000),
                        now.keys() - then.varLong(),
                        now.bytes() - then.varLong()));
                return false;
            });
        }
        return growth;
    }

    /** Also drops samples from the future, which a wrong clock has left. */
    private void prune(long nowMillis) {
        var old = new ArrayList<byte[]>();
        try (View view = store.view()) {
            view.scanNotes(NOTES, null, (name, note) -> {
                if (timeOf(name) < nowMillis - KEPT.toMillis() || timeOf(name) > nowMillis + PERIOD_MILLIS)
                    old.add(name);
                return old.size() < PRUNE_ROWS_MAX;
            });
        }
        if (!old.isEmpty()) store.commit(draft -> old.forEach(draft::removeNote));
    }

    private static ByteWriter of(String owner) {
        return new ByteWriter().raw(NOTES).text(owner);
    }

    private static long timeOf(byte[] name) {
        return ByteBuffer.wrap(name).getLong(name.length - Long.BYTES);
    }
}
