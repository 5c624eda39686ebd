package dev.cinnabar.core;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.zip.CRC32C;

/**
 * Reads what a {@link ByteWriter} wrote. It trusts nothing: whatever the bytes are, a read returns
 * a value or throws {@link ErrorCode#DAMAGED}, and allocates in proportion to the bytes present.
 */
public final class ByteReader {
    private static final int TEXT_BYTES_MAX = 4096;

    private final byte[] bytes;
    private final int end;
    private final String what;
    private int at;

    /** {@code what} names the record in errors, such as "a log record". */
    public ByteReader(byte[] bytes, String what) {
        this(bytes, bytes.length, what);
    }

    private ByteReader(byte[] bytes, int end, String what) {
        this.bytes = bytes;
        this.end = end;
        this.what = what;
    }

    /** Reads a record that ends with a {@code crc}, once that is found to match. */
    public static ByteReader checked(byte[] bytes, String what) {
        int end = bytes.length - Integer.BYTES;
        var reader = new ByteReader(bytes, end, what);
        if (end < 0) throw reader.damaged("it ends early");
        var crc = new CRC32C();
        crc.update(bytes, 0, end);
        if ((int) crc.getValue() != ByteBuffer.wrap(bytes).getInt(end)) throw reader.damaged("its checksum is wrong");
        return reader;
    }

    public int u8() {
        require(1);
        return bytes[at++] & 0xff;
    }

    public boolean bool() {
        return u8() != 0;
    }

    public int i32() {
        return (int) fixed(Integer.BYTES);
    }

    public long i64() {
        return fixed(Long.BYTES);
    }

    /** A number from 0 to {@code Long.MAX_VALUE}. */
    public long varLong() {
        long value = 0;
        for (int shift = 0; shift < Long.SIZE - 1; shift += 7) {
            int part = u8();
            value |= (long) (part & 0x7f) << shift;
            if (part < 0x80) return value;
        }
        throw damaged("a number is too long");
    }

    public int varInt(int max) {
        long value = varLong();
        if (value > max) throw damaged("it holds " + value + " where at most " + max + " is allowed");
        return (int) value;
    }

    public byte[] raw(int length) {
        require(length);
        at += length;
        return Arrays.copyOfRange(bytes, at - length, at);
    }

    public byte[] bytes() {
        return raw(varInt(Integer.MAX_VALUE));
    }

    public Key key() {
        byte[] key = raw(varInt(Limits.KEY_BYTES_MAX));
        if (key.length == 0) throw damaged("a key is empty");
        return Key.of(key);
    }

    public String text() {
        byte[] encoded = raw(varInt(TEXT_BYTES_MAX));
        String text = new String(encoded, UTF_8);
        // A byte that was replaced would be passed on as three, and the next reader might find the text too long.
        if (text.indexOf('\ufffd') >= 0 && !Arrays.equals(text.getBytes(UTF_8), encoded))
            throw damaged("a text is not UTF-8");
        return text;
    }

    public <T> List<T> list(int countMax, Function<ByteReader, T> reader) {
        int count = varInt(countMax);
        require(count);
        var items = new ArrayList<T>(count);
        for (int i = 0; i < count; i++) items.add(reader.apply(this));
        return items;
    }

    public int remaining() {
        return end - at;
    }

    /** Reads the {@code u8} that names the record's format, and refuses any but this one. */
    public void requireFormat(int known) {
        int format = u8();
        if (format != known) throw unknown("format", format);
    }

    /** The error for a format, kind or mark that this release does not know. */
    public CinnabarException unknown(String field, int found) {
        return new CinnabarException(
                ErrorCode.DAMAGED,
                "%s has %s %d, which this release does not know; upgrade this node".formatted(what, field, found));
    }

    public CinnabarException damaged(String why) {
        return new CinnabarException(ErrorCode.DAMAGED, what + " is damaged: " + why);
    }

    private long fixed(int width) {
        require(width);
        long value = 0;
        for (int i = 0; i < width; i++) value = value << 8 | (bytes[at++] & 0xff);
        return value;
    }

    private void require(int length) {
        if (length > end - at) throw damaged("it ends early");
    }
}
