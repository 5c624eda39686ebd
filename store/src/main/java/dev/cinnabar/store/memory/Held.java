package dev.cinnabar.store.memory;

/** What the memory tier knows of a key: its value, or that it is absent. */
public record Held(long version, int flags, byte[] value) {
    public static final Held ABSENT = new Held(Records.ABSENT, 0, new byte[0]);

    public boolean isAbsent() {
        return version == Records.ABSENT;
    }
}
