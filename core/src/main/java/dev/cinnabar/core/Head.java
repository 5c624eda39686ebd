package dev.cinnabar.core;

/**
 * Where a database stands after one transaction. Nodes at the same index have equal heads.
 *
 * @param timeMillis the commit time of that transaction; 0 at index 0
 * @param keys how many keys are live
 */
public record Head(
        DatabaseId database, long index, long timeMillis, Digest logHash, StateDigest stateDigest, long keys) {
    public static Head empty(DatabaseId database) {
        return new Head(database, 0, 0, Digest.ZERO, StateDigest.EMPTY, 0);
    }

    /** Further along the log, for a node that has the transactions and has not applied them: the state stays as it is. */
    public Head movedTo(long laterIndex, long laterMillis, Digest laterHash) {
        return new Head(database, laterIndex, laterMillis, laterHash, stateDigest, keys);
    }

    public void writeTo(ByteWriter out) {
        database.writeTo(out);
        out.varLong(index).varLong(timeMillis);
        logHash.writeTo(out);
        stateDigest.writeTo(out);
        out.varLong(keys);
    }

    public static Head read(ByteReader in) {
        return new Head(
                DatabaseId.read(in), in.varLong(), in.varLong(), Digest.read(in), StateDigest.read(in), in.varLong());
    }
}
