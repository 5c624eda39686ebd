package dev.cinnabar.root.backup;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;

/**
 * The bytes of a backup file.
 *
 * <pre>
 * file    "cinnabar backup\n" | format u8 | frames
 * frame   length i32 | keys i32 | a {@link Block}, as zlib, of that length | checksum
 * </pre>
 *
 * <p>A frame's checksum is the SHA-256 of the checksum before it and the rest of the frame; the chain starts from the
 * file's first line and format. So nothing is unpacked before it has been checked, frames cannot be dropped, swapped
 * or taken from another backup, and the last 32 bytes of a file stand for all of it.
 */
public final class BackupFormat {
    private static final byte[] MAGIC = "cinnabar backup\n".getBytes(US_ASCII);
    private static final int FORMAT = 1;
    private static final int FRAME_HEAD_BYTES = 2 * Integer.BYTES;

    /** Bounds what a reader holds, packed or not. Far more than a page with the largest value at its end. */
    private static final int BLOCK_BYTES_MAX = 32 << 20;

    /** The checksum before the first frame. */
    static final Digest FIRST_CHECKSUM = Digest.of(preamble());

    /** A block as it stands in the file. */
    record Frame(byte[] bytes, Digest checksum) {
        Block unpack() {
            int length = bytes.length - FRAME_HEAD_BYTES - Digest.BYTES;
            try (var in = new InflaterInputStream(new ByteArrayInputStream(bytes, FRAME_HEAD_BYTES, length))) {
                return Block.read(new ByteReader(in.readNBytes(BLOCK_BYTES_MAX), "a block of it"));
            } catch (IOException e) {
                throw damaged("a block cannot be unpacked");
            }
        }
    }

    private BackupFormat() {}

    /** How many keys a page of a live root's backup holds, for showing progress. The page is not checked. */
    public static int keysIn(byte[] page) {
        boolean isFrame = page.length > FRAME_HEAD_BYTES + Digest.BYTES;
        return isFrame ? ByteBuffer.wrap(page).getInt(Integer.BYTES) : 0;
    }

    static byte[] preamble() {
        return new ByteWriter().raw(MAGIC).u8(FORMAT).toBytes();
    }

    /** Returns how many bytes it has read. */
    static int readPreamble(InputStream in) throws IOException {
        if (!Arrays.equals(in.readNBytes(MAGIC.length), MAGIC)) {
            throw new CinnabarException(
                    ErrorCode.DAMAGED, "it is not a Cinnabar backup; give a file that `cinnabar backup` wrote");
        }
        int format = readFully(in, 1)[0] & 0xff;
        if (format == FORMAT) return MAGIC.length + 1;
        throw new CinnabarException(
                ErrorCode.DAMAGED,
                "it has format %d and this release reads %d; use the release that wrote it, or a later one"
                        .formatted(format, FORMAT));
    }

    static Frame pack(Block block, Digest previous) {
        byte[] packed = deflate(block);
        byte[] body = new ByteWriter(FRAME_HEAD_BYTES + packed.length)
                .i32(packed.length)
                .i32(block instanceof Block.Rows rows ? rows.rows().size() : 0)
                .raw(packed)
                .toBytes();
        return seal(body, previous);
    }

    /** Reads the frame that begins at byte {@code offset} of the file, and checks it. */
    static Frame readFrame(InputStream in, long offset, Digest previous) throws IOException {
        byte[] head = readFully(in, FRAME_HEAD_BYTES);
        int length = ByteBuffer.wrap(head).getInt();
        if (length < 0 || length > BLOCK_BYTES_MAX)
            throw damaged("the block at byte " + offset + " has an impossible length");
        Frame frame = seal(new ByteWriter().raw(head).raw(readFully(in, length)).toBytes(), previous);
        Digest stated = Digest.read(new ByteReader(readFully(in, Digest.BYTES), "a checksum"));
        if (!stated.equals(frame.checksum())) throw damaged("the block at byte " + offset + " fails its checksum");
        return frame;
    }

    static CinnabarException damaged(String why) {
        return new CinnabarException(ErrorCode.DAMAGED, "it is damaged: " + why + "; use another copy or backup");
    }

    private static Frame seal(byte[] body, Digest previous) {
        var covered = new ByteWriter(Digest.BYTES + body.length);
        previous.writeTo(covered);
        Digest checksum = Digest.of(covered.raw(body).toBytes());
        var frame = new ByteWriter(body.length + Digest.BYTES).raw(body);
        checksum.writeTo(frame);
        return new Frame(frame.toBytes(), checksum);
    }

    /** At the fastest level, because a live root does the work. */
    private static byte[] deflate(Block block) {
        var plain = new ByteWriter();
        block.writeTo(plain);
        var packed = new ByteArrayOutputStream(plain.size() / 2);
        var deflater = new Deflater(Deflater.BEST_SPEED);
        try (var out = new DeflaterOutputStream(packed, deflater, 1 << 16)) {
            out.write(plain.toBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            deflater.end();
        }
        return packed.toByteArray();
    }

    private static byte[] readFully(InputStream in, int length) throws IOException {
        byte[] bytes = in.readNBytes(length);
        if (bytes.length < length) throw damaged("it is cut short");
        return bytes;
    }
}
