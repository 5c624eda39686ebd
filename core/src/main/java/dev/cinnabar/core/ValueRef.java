package dev.cinnabar.core;

import java.util.List;

/**
 * Names bytes that never change, with enough to check a copy of them from anywhere. Under a key and a version lies a
 * value or, if that is chunked, its list of chunks. A chunk lies under its digest and version 0, which no write has.
 */
public record ValueRef(Key key, long version, int length, long fingerprint) {
    private static final long CHUNK_VERSION = 0;

    public static ValueRef of(Key key, Entry entry) {
        return entry.isChunked()
                ? new ValueRef(key, entry.version(), entry.listBytes(), entry.listFingerprint())
                : new ValueRef(key, entry.version(), entry.length(), entry.fingerprint());
    }

    public static ValueRef ofChunk(Digest digest, int length) {
        return new ValueRef(Key.of(digest.bytes()), CHUNK_VERSION, length, digest.fingerprint());
    }

    /** Chunks travel apart from other values, so that they can be kept out of their way. */
    public static boolean areChunks(List<ValueRef> refs) {
        for (ValueRef ref : refs) {
            if (!ref.isChunk()) return false;
        }
        return !refs.isEmpty();
    }

    public boolean isChunk() {
        return version == CHUNK_VERSION && key.length() == Digest.BYTES;
    }

    /** Whether {@code bytes} are this value. Every copy read from a disk or a peer passes through here. */
    public boolean matches(byte[] bytes) {
        if (bytes.length != length) return false;
        Digest digest = Digest.of(bytes);
        return isChunk() ? digest.equals(Digest.wrap(key.bytes())) : digest.fingerprint() == fingerprint;
    }

    public void writeTo(ByteWriter out) {
        out.key(key).varLong(version).varLong(length).i64(fingerprint);
    }

    public static ValueRef read(ByteReader in) {
        return new ValueRef(in.key(), in.varLong(), in.varInt(Limits.INLINE_BYTES_MAX), in.i64());
    }

    @Override
    public String toString() {
        return isChunk() ? "chunk %016x".formatted(fingerprint) : key + " version " + version;
    }
}
