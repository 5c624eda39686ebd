package dev.cinnabar.bench.reads;

/**
 * A load of memcached {@code get}s on the first {@code keys} of {@link Data}.
 *
 * @param zipf 0 is uniform
 * @param perSecond the rate of an open loop, or 0 for a closed one
 */
public record Gets(
        String name, int connections, int keysPerGet, int keys, double zipf, int absentPercent, long perSecond) {
    private static final double ZIPF = 0.99;

    public static Gets single(int keys) {
        return new Gets("single get", 16, 1, keys, ZIPF, 0, 0);
    }

    public static Gets hundred(int keys) {
        return new Gets("100-key get", 4, 100, keys, ZIPF, 0, 0);
    }

    public static Gets mostlyAbsent(int keys) {
        return new Gets("100-key get, 90% absent", 4, 100, keys, ZIPF, 90, 0);
    }

    public Gets uniform() {
        return new Gets(name, connections, keysPerGet, keys, 0, absentPercent, perSecond);
    }

    Gets atRate(long getsPerSecond) {
        return new Gets(name, connections, keysPerGet, keys, zipf, absentPercent, getsPerSecond);
    }
}
