package dev.cinnabar.core;

/** Names one immutable value, with enough of its directory entry to check a copy from anywhere. */
public record ValueRef(Key key, long version, int length, long fingerprint) {
    public static ValueRef of(Key key, Entry entry) {
        return new ValueRef(key, entry.version(), entry.length(), entry.fingerprint());
    }

    /** Whether {@code bytes} are this value. Every copy read from a disk or a peer passes through here. */
    public boolean matches(byte[] bytes) {
        return bytes.length == length && Digest.of(bytes).fingerprint() == fingerprint;
    }

    public void writeTo(ByteWriter out) {
        out.key(key).varLong(version).varLong(length).i64(fingerprint);
    }

    public static ValueRef read(ByteReader in) {
        return new ValueRef(in.key(), in.varLong(), in.varInt(Limits.VALUE_BYTES_MAX), in.i64());
    }

    @Override
    public String toString() {
        return key + " version " + version;
    }
}
