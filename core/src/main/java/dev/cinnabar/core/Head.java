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
