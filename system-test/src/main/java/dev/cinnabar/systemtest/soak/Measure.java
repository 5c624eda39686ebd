package dev.cinnabar.systemtest.soak;

/** What is sampled of each node. */
enum Measure {
    HEAP("heap_mib", 1),
    NATIVE("native_mib", 12),
    DESCRIPTORS("descriptors", 12),
    THREADS("threads", 8),
    DISK("disk_mib", 16);

    final String label;
    /** A rise of this much means nothing: a pool has woken, the compiler has been at work, or a file is newer. */
    final double noise;

    Measure(String label, double noise) {
        this.label = label;
        this.noise = noise;
    }
}
