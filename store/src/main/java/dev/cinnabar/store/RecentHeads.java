package dev.cinnabar.store;

import dev.cinnabar.core.Head;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/** A store's last few thousand heads, so that nodes can be compared at one index while writes go on. One thread adds. */
final class RecentHeads {
    private static final int COUNT = 4096;

    private final AtomicReferenceArray<@Nullable Head> heads = new AtomicReferenceArray<>(COUNT);

    void add(Head head) {
        heads.set(slot(head.index()), head);
    }

    @Nullable
    Head at(long index) {
        Head head = heads.get(slot(index));
        return head != null && head.index() == index ? head : null;
    }

    void clear() {
        for (int slot = 0; slot < COUNT; slot++) heads.set(slot, null);
    }

    private static int slot(long index) {
        return Math.floorMod(index, COUNT);
    }
}
