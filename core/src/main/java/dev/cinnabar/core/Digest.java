package dev.cinnabar.core;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** A SHA-256 hash: of a value, or of the log up to an index. */
public record Digest(long first, long second, long third, long fourth) {
    public static final int BYTES = 32;
    /** The log hash at index 0. */
    public static final Digest ZERO = new Digest(0, 0, 0, 0);

    private static final ThreadLocal<MessageDigest> SHA_256 = ThreadLocal.withInitial(Digest::hasher);

    /** For bytes that come in parts; {@link #of(MessageDigest)} ends it. */
    public static MessageDigest hasher() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new AssertionError("every JDK has SHA-256", e);
        }
    }

    public static Digest of(byte[] bytes) {
        return wrap(SHA_256.get().digest(bytes));
    }

    public static Digest of(MessageDigest hasher) {
        return wrap(hasher.digest());
    }

    /** The digest whose {@link #bytes} these are. */
    public static Digest wrap(byte[] bytes) {
        var hash = ByteBuffer.wrap(bytes);
        return new Digest(hash.getLong(), hash.getLong(), hash.getLong(), hash.getLong());
    }

    /** The first 8 bytes: what the directory keeps of a value's digest. */
    public long fingerprint() {
        return first;
    }

    public byte[] bytes() {
        var out = new ByteWriter(BYTES);
        writeTo(out);
        return out.toBytes();
    }

    public void writeTo(ByteWriter out) {
        out.i64(first).i64(second).i64(third).i64(fourth);
    }

    public static Digest read(ByteReader in) {
        return new Digest(in.i64(), in.i64(), in.i64(), in.i64());
    }

    @Override
    public String toString() {
        return "%016x%016x%016x%016x".formatted(first, second, third, fourth);
    }
}
