package dev.cinnabar.root.backup;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Head;

/**
 * What a backup shows, as its first block says.
 *
 * @param takenMillis when it was begun, on the clock of the member that served it
 * @param identity that block's checksum, which no other backup has
 */
public record Backup(Head head, long takenMillis, Digest identity) {
    /**
     * An id for a database restored from this backup. Its first half is random, so every restore starts a history of
     * its own. Its second half ties the first to this backup, so an id that is given with another is noticed.
     */
    public DatabaseId newDatabase() {
        return databaseStarting(DatabaseId.random().high());
    }

    /** Whether {@link #newDatabase} made this id, for this backup. */
    public boolean isOriginOf(DatabaseId database) {
        return database.equals(databaseStarting(database.high()));
    }

    private DatabaseId databaseStarting(long high) {
        var tied = new ByteWriter().i64(high);
        identity.writeTo(tied);
        return new DatabaseId(high, Digest.of(tied.toBytes()).fingerprint());
    }
}
