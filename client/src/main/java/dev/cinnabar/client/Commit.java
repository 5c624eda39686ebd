package dev.cinnabar.client;

/** A write that a majority of the root has on disk. */
public final class Commit {
    private final Position position;
    private final boolean changed;

    Commit(Position position, boolean changed) {
        this.position = position;
        this.changed = changed;
    }

    /** A state that includes the write. Give it to {@link Freshness#atLeast} to read the write elsewhere. */
    public Position position() {
        return position;
    }

    /** The index of {@link #position}, which is the new version of each key that the write changed. */
    public long index() {
        return position.index();
    }

    /** False if the database already was as the write would leave it. Its keys then keep their versions. */
    public boolean changed() {
        return changed;
    }

    @Override
    public String toString() {
        return (changed ? "committed at index " : "unchanged at index ") + index();
    }
}
