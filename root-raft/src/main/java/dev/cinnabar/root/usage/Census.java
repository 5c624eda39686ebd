package dev.cinnabar.root.usage;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.admin.Tally;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Generation;
import dev.cinnabar.store.state.View;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Counts the keys that new prefixes already hold, a step at a time. Confined to one thread. */
final class Census implements AutoCloseable {
    /** Some tens of milliseconds. */
    private static final int STEP_KEYS = 50_000;

    private final Store store;
    private final Tallies tallies;
    private final Deque<byte[]> waiting = new ArrayDeque<>();

    /** What the tallies track, or will once nothing is waiting; and in which generation. */
    private @Nullable Prefixes planned;

    private @Nullable Generation plannedIn;

    private @Nullable View start;
    private @Nullable Key lastKey;
    private Tally found = Tally.ZERO;
    private int stepKeys;

    Census(Store store, Tallies tallies) {
        this.store = store;
        this.tallies = tallies;
    }

    /** Returns false once every wanted prefix has a whole count. */
    boolean step(Prefixes wanted) {
        if (waiting.isEmpty()) plan(wanted);
        byte[] prefix = waiting.peek();
        if (prefix == null) return false;
        View view = requireNonNull(start);
        stepKeys = 0;
        view.scan(prefix, lastKey, row -> {
            found = found.plus(Tally.of(row.key(), row.entry()));
            lastKey = row.key();
            return ++stepKeys < STEP_KEYS;
        });
        if (stepKeys == STEP_KEYS) return true;
        tallies.finish(prefix, view, found);
        waiting.remove();
        lastKey = null;
        found = Tally.ZERO;
        return true;
    }

    @Override
    public void close() {
        if (start != null) start.close();
        start = null;
    }

    private void plan(Prefixes wanted) {
        close();
        try (View view = store.view()) {
            if (wanted.equals(planned) && view.generation().equals(plannedIn)) return;
            Map<byte[], Tally> whole = Tallies.whole(view);
            List<byte[]> fresh = wanted.all().stream()
                    .filter(prefix -> !whole.containsKey(prefix))
                    .toList();
            start = tallies.begin(wanted, fresh);
            waiting.addAll(fresh);
            planned = wanted;
            plannedIn = view.generation();
        }
    }
}
