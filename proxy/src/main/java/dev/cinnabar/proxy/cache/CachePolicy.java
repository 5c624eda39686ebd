package dev.cinnabar.proxy.cache;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.Shard;
import java.util.concurrent.TimeUnit;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** Every decision about what the cache keeps. It does no I/O and reads no clock. */
final class CachePolicy {
    static final int HOT_READS = 2;
    /** What a value counts towards the cache's size beside its key and its bytes: about what its records take on disk. */
    static final int OVERHEAD_BYTES = 32;

    /** Longer than a read takes to get from the directory to the cache. */
    private static final long SUPERSEDED_MILLIS = 5000;

    private final CacheSettings settings;

    CachePolicy(CacheSettings settings) {
        this.settings = settings;
    }

    static long size(Key key, int length) {
        return (long) key.length() + length + OVERHEAD_BYTES;
    }

    /** The shelf for a value that has been read, prefetched or looked up. */
    static Shelf shelfFor(Key key, int reads, @Nullable Shard shard) {
        if (shard != null && shard.holds(key)) return reads >= HOT_READS ? Shelf.SHARD_HOT : Shelf.SHARD_TRIED;
        return reads >= HOT_READS ? Shelf.HOT : Shelf.TRIED;
    }

    long sizeBytes() {
        return settings.sizeBytes();
    }

    /** Eviction goes a little below the limit, so that it runs in batches. */
    long evictToBytes() {
        return settings.sizeBytes() - settings.sizeBytes() / 64;
    }

    boolean keepsRecent() {
        return !settings.recentWindow().isZero();
    }

    /** One huge value must not take the place of everything else. */
    boolean admits(Key key, int length) {
        return size(key, length) <= settings.sizeBytes() / 2;
    }

    /** A little is added to a retention, to make up for the uses that {@link #worthRecording} lets pass. */
    long keepMillis(Shelf shelf) {
        long retention = retentionMillis(shelf);
        return shelf.isUsed() ? retention + retention / 64 : retention;
    }

    /**
     * Whether another use that leaves a value on the same shelf is worth a write. It is not while the value
     * is still among the newest quarter of that shelf, so the hottest values cost almost nothing.
     */
    boolean worthRecording(Shelf shelf, long ageMillis, long oldestAgeMillis) {
        return ageMillis >= Math.min(retentionMillis(shelf) / 64, oldestAgeMillis / 4);
    }

    /** How often reads from memory are collected: often enough that none keeps a value much past its retention. */
    long usePeriodMillis() {
        long shortest = Math.min(
                settings.retention().toMillis(), settings.shardRetention().toMillis());
        return Math.min(shortest / 16, TimeUnit.MINUTES.toMillis(1));
    }

    /**
     * The shelf to evict from when the cache is over its size, given the bytes on each.
     *
     * <p>Unread values go first and the shard's go last, since the data centre relies on those. Among the
     * host's own values, and among the shard's, ones read once go before ones read again, so a scan evicts
     * mostly itself; but they keep a fifth of the room, or nothing new could ever become hot. And an eighth
     * of the cache stays with the host's own values whatever the shard needs, or it would miss on every read.
     */
    Shelf victim(ToLongFunction<Shelf> bytes) {
        if (bytes.applyAsLong(Shelf.SUPERSEDED) > 0) return Shelf.SUPERSEDED;
        if (bytes.applyAsLong(Shelf.RECENT) > 0) return Shelf.RECENT;
        long own = bytes.applyAsLong(Shelf.TRIED) + bytes.applyAsLong(Shelf.HOT);
        long shard = bytes.applyAsLong(Shelf.SHARD_TRIED) + bytes.applyAsLong(Shelf.SHARD_HOT);
        boolean fromOwn = shard == 0 || own > settings.sizeBytes() / 8;
        Shelf tried = fromOwn ? Shelf.TRIED : Shelf.SHARD_TRIED;
        Shelf hot = fromOwn ? Shelf.HOT : Shelf.SHARD_HOT;
        return bytes.applyAsLong(tried) * 4 < bytes.applyAsLong(hot) ? hot : tried;
    }

    /** How much a victim may lose before {@link #victim} must be asked again. */
    long evictableBytes(Shelf victim, ToLongFunction<Shelf> bytes) {
        boolean shared = bytes.applyAsLong(Shelf.SHARD_TRIED) + bytes.applyAsLong(Shelf.SHARD_HOT) > 0;
        if (!shared || (victim != Shelf.TRIED && victim != Shelf.HOT)) return Long.MAX_VALUE;
        return bytes.applyAsLong(Shelf.TRIED) + bytes.applyAsLong(Shelf.HOT) - settings.sizeBytes() / 8;
    }

    /**
     * Whether to rewrite the cache's files now. The engine gives most space back by itself as writes go
     * on; this covers a cache that has shrunk and gone quiet, or whose files have outgrown its size.
     */
    boolean worthCompacting(long liveBytes, long deletedBytes, long diskBytes) {
        if (deletedBytes < 64 << 10) return false;
        return deletedBytes > liveBytes / 2 || (diskBytes > settings.sizeBytes() && deletedBytes > liveBytes / 8);
    }

    private long retentionMillis(Shelf shelf) {
        return switch (shelf) {
            case SUPERSEDED -> SUPERSEDED_MILLIS;
            case RECENT -> settings.recentWindow().toMillis();
            case TRIED, HOT -> settings.retention().toMillis();
            case SHARD_TRIED, SHARD_HOT -> settings.shardRetention().toMillis();
        };
    }
}
