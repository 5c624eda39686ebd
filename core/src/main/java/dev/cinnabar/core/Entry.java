package dev.cinnabar.core;

/**
 * What the directory knows of a live key: everything but its value.
 *
 * @param version the index that last wrote the key
 * @param flags memcached's client flags, unsigned
 * @param deadlineMillis when the key expires, since the epoch, or {@link #NO_DEADLINE}
 * @param fingerprint the first 8 bytes of the value's {@link Digest}
 * @param listBytes the length of a chunked value's encoded list of chunks; 0 for any other value
 * @param listFingerprint likewise of that list's digest. A part of a value cannot be checked against the digest of the
 *     whole, so the directory vouches for the list, and the list for each chunk
 */
public record Entry(
        long version,
        int length,
        int flags,
        long deadlineMillis,
        long fingerprint,
        int listBytes,
        long listFingerprint) {
    public static final long NO_DEADLINE = 0;

    // Every server stores one of these for every key, so what is usually zero takes no room:
    //
    //   present u8 | version var | length var | [flags var] | [deadline var] | fingerprint i64
    //              | [list bytes var | list fingerprint i64]
    private static final int HAS_FLAGS = 1;
    private static final int HAS_DEADLINE = 2;
    private static final int HAS_LIST = 4;

    /** Of a value that is kept in one piece. */
    public Entry(long version, int length, int flags, long deadlineMillis, long fingerprint) {
        this(version, length, flags, deadlineMillis, fingerprint, 0, 0);
    }

    public boolean isChunked() {
        return listBytes != 0;
    }

    public void writeTo(ByteWriter out) {
        out.u8((flags == 0 ? 0 : HAS_FLAGS)
                | (deadlineMillis == NO_DEADLINE ? 0 : HAS_DEADLINE)
                | (isChunked() ? HAS_LIST : 0));
        out.varLong(version).varLong(length);
        if (flags != 0) out.varLong(Integer.toUnsignedLong(flags));
        if (deadlineMillis != NO_DEADLINE) out.varLong(deadlineMillis);
        out.i64(fingerprint);
        if (isChunked()) out.varLong(listBytes).i64(listFingerprint);
    }

    public static Entry read(ByteReader in) {
        int present = in.u8();
        if ((present & ~(HAS_FLAGS | HAS_DEADLINE | HAS_LIST)) != 0)
            throw in.unknown("directory entry layout", present);
        long version = in.varLong();
        int length = in.varInt(Integer.MAX_VALUE);
        int flags = (present & HAS_FLAGS) == 0 ? 0 : (int) in.varLong();
        long deadlineMillis = (present & HAS_DEADLINE) == 0 ? NO_DEADLINE : in.varLong();
        long fingerprint = in.i64();
        if ((present & HAS_LIST) == 0) return new Entry(version, length, flags, deadlineMillis, fingerprint);
        int listBytes = in.varInt(Limits.INLINE_BYTES_MAX);
        if (listBytes == 0) throw in.damaged("a list of chunks is empty");
        return new Entry(version, length, flags, deadlineMillis, fingerprint, listBytes, in.i64());
    }

    public byte[] encode() {
        var out = new ByteWriter(24);
        writeTo(out);
        return out.toBytes();
    }

    public static Entry decode(byte[] bytes) {
        return read(new ByteReader(bytes, "a directory entry"));
    }
}
