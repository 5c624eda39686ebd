package dev.cinnabar.client;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Durations;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** What a put stores besides the value. Immutable: {@code PutOptions.none().withTtl(ttl).withFlags(1)}. */
public final class PutOptions {
    private static final PutOptions NONE = new PutOptions(0, null, null);
    private static final long FLAGS_MAX = 0xFFFF_FFFFL;

    final long flags;
    final @Nullable Duration ttl;
    final @Nullable Instant expiresAt;

    private PutOptions(long flags, @Nullable Duration ttl, @Nullable Instant expiresAt) {
        this.flags = flags;
        this.ttl = ttl;
        this.expiresAt = expiresAt;
    }

    /** Flags of 0, and no deadline: the put clears any that the key had. */
    public static PutOptions none() {
        return NONE;
    }

    /** Sets the number that memcached clients receive with the value: 0 to 4294967295. */
    public PutOptions withFlags(long flags) {
        if (flags < 0 || flags > FLAGS_MAX) {
            throw new IllegalArgumentException("flags cannot be " + flags + "; use 0 to " + FLAGS_MAX);
        }
        return new PutOptions(flags, ttl, expiresAt);
    }

    /** Has the root delete the key this long after the commit. Replaces {@link #withExpiresAt}. */
    public PutOptions withTtl(Duration ttl) {
        if (ttl.compareTo(Duration.ofMillis(1)) < 0 || ttl.compareTo(Durations.MAX) > 0) {
            throw new IllegalArgumentException("a ttl cannot be " + ttl + "; use 1 ms to 100 years, or leave it out");
        }
        return new PutOptions(flags, ttl, null);
    }

    /** Has the root delete the key at this time, by its own clock. Replaces {@link #withTtl}. */
    public PutOptions withExpiresAt(Instant expiresAt) {
        return new PutOptions(flags, null, requireNonNull(expiresAt));
    }
}
