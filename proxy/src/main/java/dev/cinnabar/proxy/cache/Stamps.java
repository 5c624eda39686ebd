package dev.cinnabar.proxy.cache;

import java.time.InstantSource;

/** Issues times that are all different and never go back: milliseconds since the epoch, and below them a 16-bit count. */
final class Stamps {
    private static final int COUNT_BITS = 16;

    private final InstantSource clock;
    private long last;

    Stamps(InstantSource clock, long last) {
        this.clock = clock;
        this.last = last;
    }

    long next() {
        last = Math.max(last + 1, clock.millis() << COUNT_BITS);
        return last;
    }

    long ageMillis(long stamp) {
        return Math.max(0, clock.millis() - (stamp >>> COUNT_BITS));
    }
}
