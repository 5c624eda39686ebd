package dev.cinnabar.systemtest.fuzz;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/** Repairs what a mutation has broken, so that it reaches the parser behind the checksum. */
public final class Checksums {
    private Checksums() {}

    /** Stores the CRC-32C of a range at {@code at}. */
    public static void put(byte[] bytes, int from, int length, int at) {
        var crc = new CRC32C();
        crc.update(bytes, from, length);
        ByteBuffer.wrap(bytes).putInt(at, (int) crc.getValue());
    }

    /** For frames of a header, a body and a CRC of both; the header holds the body's length at {@code lengthAt}. */
    public static byte[] ofFrames(byte[] frames, int headerBytes, int lengthAt) {
        for (int at = 0; at + headerBytes <= frames.length; ) {
            long checked =
                    headerBytes + Integer.toUnsignedLong(ByteBuffer.wrap(frames).getInt(at + lengthAt));
            if (at + checked + Integer.BYTES > frames.length) break;
            put(frames, at, (int) checked, at + (int) checked);
            at += (int) checked + Integer.BYTES;
        }
        return frames;
    }
}
