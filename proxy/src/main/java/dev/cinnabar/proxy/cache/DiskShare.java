package dev.cinnabar.proxy.cache;

/**
 * What a cache may do with a disk, as it is at one moment. The log needs the disk more than the cache does, so the
 * cache stops filling and starts shrinking some way before the reserve at which the log would stop.
 */
record DiskShare(long freeBytes, long reserveBytes) {
    private static final long HEADROOM_BYTES_MAX = 128 << 20;

    /** What one step of a compaction writes before it deletes what it has read. */
    private static final long COMPACTION_BYTES_MAX = 192 << 20;

    /** Whether values may be added. */
    boolean letsFill() {
        return spareBytes() >= headroomBytes();
    }

    /** Whether uses and expiries may be recorded. */
    boolean letsTidy() {
        return spareBytes() >= 0;
    }

    /** Whether the files of a cache of this size can be rewritten, which is how they shrink. */
    boolean letsCompact(long cacheBytes) {
        return freeBytes > Math.min(2 * cacheBytes, COMPACTION_BYTES_MAX);
    }

    /**
     * How much of itself a cache should give up. Nothing if even all of it would not let the log go on: its values are
     * then worth more than its space. At least an eighth otherwise, since its files are rewritten each time.
     */
    long bytesToYield(long cacheBytes) {
        if (letsFill() || spareBytes() + cacheBytes <= 0) return 0;
        return Math.min(cacheBytes, Math.max(2 * headroomBytes() - spareBytes(), cacheBytes / 8));
    }

    private long spareBytes() {
        return freeBytes - reserveBytes;
    }

    private long headroomBytes() {
        return Math.min(reserveBytes / 2, HEADROOM_BYTES_MAX);
    }
}
