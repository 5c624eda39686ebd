package dev.cinnabar.proxy.cache;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;

/**
 * What the cache knows of a value that it holds. Times are {@link Stamps}.
 *
 * @param stamp its place on its shelf
 * @param written when the log brought it; 0 if it was fetched
 * @param reads how often it was read, counted no further than {@link CachePolicy#HOT_READS}
 */
record Use(Shelf shelf, long stamp, long written, int reads, int length, long fingerprint) {
    //   shelf u8 | stamp var | written var | reads var | length var | fingerprint i64
    byte[] encode() {
        return new ByteWriter(32)
                .u8(shelf.code)
                .varLong(stamp)
                .varLong(written)
                .varLong(reads)
                .varLong(length)
                .i64(fingerprint)
                .toBytes();
    }

    static Use decode(byte[] bytes) {
        var in = new ByteReader(bytes, "a cached value's record");
        return new Use(
                Shelf.read(in),
                in.varLong(),
                in.varLong(),
                in.varInt(Integer.MAX_VALUE),
                in.varInt(Integer.MAX_VALUE),
                in.i64());
    }

    Use movedTo(Shelf to, long at) {
        return new Use(to, at, written, reads, length, fingerprint);
    }
}
