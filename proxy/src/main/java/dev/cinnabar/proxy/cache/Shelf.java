package dev.cinnabar.proxy.cache;

import dev.cinnabar.core.ByteReader;
import java.util.Locale;

/** Why a value is being kept. Each shelf is a queue, the longest unused first. Its code is part of the stored format. */
public enum Shelf {
    /** Replaced by a write, and kept a moment for reads that began before it. */
    SUPERSEDED(0),
    /** Newly written, and not yet read. */
    RECENT(1),
    /** Prefetched, or read once. */
    TRIED(2),
    /** Read more than once. */
    HOT(3),
    SHARD_TRIED(4),
    SHARD_HOT(5);

    final int code;

    Shelf(int code) {
        this.code = code;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    boolean isUsed() {
        return this != SUPERSEDED && this != RECENT;
    }

    static Shelf read(ByteReader in) {
        int code = in.u8();
        for (Shelf shelf : values()) {
            if (shelf.code == code) return shelf;
        }
        throw in.unknown("shelf", code);
    }
}
