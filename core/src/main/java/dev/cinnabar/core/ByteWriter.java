package dev.cinnabar.core;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.Collection;
import java.util.function.BiConsumer;
import java.util.zip.CRC32C;

/**
 * Builds the bytes of any stored or sent record; {@link ByteReader} reads them back.
 *
 * <p>Format drawings use these names: {@code u8}, {@code i32} and {@code i64} are big-endian;
 * {@code var} is an unsigned LEB128; {@code bytes}, {@code key} and {@code text} (UTF-8) are a
 * {@code var} length and then the bytes; {@code crc} is the CRC-32C of all before it, as an {@code i32}.
 */
public final class ByteWriter {
    private byte[] bytes;
    private int size;

    public ByteWriter() {
        this(128);
    }

    public ByteWriter(int expectedBytes) {
        bytes = new byte[expectedBytes];
    }

    public ByteWriter u8(int value) {
        reserve(1);
        bytes[size++] = (byte) value;
        return this;
    }

    public ByteWriter bool(boolean value) {
        return u8(value ? 1 : 0);
    }

    public ByteWriter i32(int value) {
        return fixed(value, Integer.BYTES);
    }

    public ByteWriter i64(long value) {
        return fixed(value, Long.BYTES);
    }

    public ByteWriter varLong(long value) {
        long rest = value;
        while ((rest & ~0x7fL) != 0) {
            u8((int) rest | 0x80);
            rest >>>= 7;
        }
        return u8((int) rest);
    }

    /** The bytes alone, with no length before them. */
    public ByteWriter raw(byte[] value) {
        reserve(value.length);
        System.arraycopy(value, 0, bytes, size, value.length);
        size += value.length;
        return this;
    }

    public ByteWriter bytes(byte[] value) {
        return varLong(value.length).raw(value);
    }

    public ByteWriter key(Key key) {
        return bytes(key.bytes());
    }

    public ByteWriter text(String text) {
        return bytes(text.getBytes(UTF_8));
    }

    /** A {@code var} count and then each item. */
    public <T> ByteWriter list(Collection<T> items, BiConsumer<T, ByteWriter> writer) {
        varLong(items.size());
        for (T item : items) writer.accept(item, this);
        return this;
    }

    public int size() {
        return size;
    }

    /** Ends the record. The writer must not be used afterwards. */
    public byte[] toBytes() {
        return size == bytes.length ? bytes : Arrays.copyOf(bytes, size);
    }

    /** Ends the record with a {@code crc}, for {@link ByteReader#checked}. */
    public byte[] toCheckedBytes() {
        var crc = new CRC32C();
        crc.update(bytes, 0, size);
        return i32((int) crc.getValue()).toBytes();
    }

    private ByteWriter fixed(long value, int width) {
        reserve(width);
        for (int shift = 8 * (width - 1); shift >= 0; shift -= 8) bytes[size++] = (byte) (value >>> shift);
        return this;
    }

    private void reserve(int more) {
        if (bytes.length - size < more) bytes = Arrays.copyOf(bytes, Math.max(size + more, size + size / 2 + 16));
    }
}
