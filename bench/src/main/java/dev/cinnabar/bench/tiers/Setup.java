package dev.cinnabar.bench.tiers;

/**
 * One way to run a data centre.
 *
 * @param capPercent each cache's size as a share of all the values' bytes
 */
record Setup(int capPercent, boolean prefetch, boolean shardLookups, int inFlight) {
    /** Room for every value, with its key and overhead. */
    static final int AMPLE = 200;

    static Setup standard(int capPercent) {
        return new Setup(capPercent, true, true, 1);
    }

    @Override
    public String toString() {
        return (capPercent == AMPLE ? "ample caches" : capPercent + "% cap")
                + (prefetch ? "" : ", no prefetch")
                + (shardLookups ? "" : ", no L2")
                + (inFlight == 1 ? "" : ", " + inFlight + " in flight");
    }
}
