package dev.cinnabar.root.backup;

import static dev.cinnabar.systemtest.fuzz.Oracle.requireSame;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.StateDigest;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.root.producer.Account;
import dev.cinnabar.store.state.Note;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.systemtest.fuzz.Arbitrary;
import dev.cinnabar.systemtest.fuzz.Oracle;
import dev.cinnabar.systemtest.fuzz.Splits;
import dev.cinnabar.systemtest.fuzz.Target;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.DeflaterOutputStream;

/** Backups: the file as it lies, and the blocks inside its compression. */
public final class BackupTargets {
    private static final int FRAME_HEAD_BYTES = 8;

    private BackupTargets() {}

    public static List<Target> all() {
        return List.of(
                new Target(
                        "backup-file",
                        () -> Arbitrary.many(8, any -> file(blocks(any))),
                        input -> accepts(repaired(input))),
                new Target(
                        "backup-blocks",
                        () -> Arbitrary.many(8, any -> plain(blocks(any))),
                        input -> accepts(repaired(packed(input)))));
    }

    private static boolean accepts(byte[] file) throws Exception {
        var read = Splits.agreed(file, pieces -> Oracle.parse(() -> read(Splits.stream(pieces)), ErrorCode.DAMAGED));
        if (!read.accepted()) return false;
        requireSame(
                read.value(),
                read(new ByteArrayInputStream(file(read.value()))),
                "it changed when it was written again");
        return true;
    }

    private static List<Block> read(InputStream in) throws IOException {
        var reader = new BackupReader(in);
        var blocks = new ArrayList<Block>();
        blocks.add(new Block.Start(reader.backup().head(), reader.backup().takenMillis(), 0));
        reader.readAll(blocks::add, keys -> {});
        blocks.add(new Block.End());
        return blocks;
    }

    private static List<Block> blocks(Arbitrary any) {
        Chunk chunk = any.of(Chunk.class);
        var list = new ChunkList(any.of(Digest.class), List.of(chunk.ref(), chunk.ref()));
        List<Row> rows = List.of(
                any.row(Op.Put.of(any.of(Key.class), any.of(byte[].class), 7, 1_900_000_000_000L)),
                any.row(Op.Put.of(any.of(Key.class), list, 0, Entry.NO_DEADLINE)));
        StateDigest state = StateDigest.EMPTY;
        for (Row row : rows) state = state.plus(row.key(), row.entry());
        Account account = any.of(Account.class);
        return List.of(
                new Block.Start(
                        new Head(any.of(DatabaseId.class), 9, 1, any.of(Digest.class), state, rows.size()), 2, 3),
                new Block.Notes(List.of(new Note(Account.noteName(account.name()), account.toNote()))),
                new Block.Chunks(List.of(new Block.Chunks.Used(2, chunk))),
                new Block.Rows(rows),
                new Block.End());
    }

    private static byte[] file(List<Block> blocks) {
        var out = new ByteWriter().raw(BackupFormat.preamble());
        Digest previous = BackupFormat.FIRST_CHECKSUM;
        for (Block block : blocks) {
            BackupFormat.Frame frame = BackupFormat.pack(block, previous);
            out.raw(frame.bytes());
            previous = frame.checksum();
        }
        return out.toBytes();
    }

    /** Each block uncompressed, after a byte that holds its length. */
    private static byte[] plain(List<Block> blocks) {
        var out = new ByteWriter();
        for (Block block : blocks) {
            var one = new ByteWriter();
            block.writeTo(one);
            out.u8(one.size()).raw(one.toBytes());
        }
        return out.toBytes();
    }

    /** The file of such blocks, with room for its checksums. */
    private static byte[] packed(byte[] plain) throws IOException {
        var out = new ByteWriter().raw(BackupFormat.preamble());
        for (var in = new ByteReader(plain, "the input"); in.remaining() > 0; ) {
            var block = new ByteArrayOutputStream();
            try (var deflating = new DeflaterOutputStream(block)) {
                deflating.write(in.raw(Math.min(in.u8(), in.remaining())));
            }
            out.i32(block.size()).i32(0).raw(block.toByteArray()).raw(new byte[Digest.BYTES]);
        }
        return out.toBytes();
    }

    private static byte[] repaired(byte[] file) {
        byte[] previous = BackupFormat.FIRST_CHECKSUM.bytes();
        for (int at = BackupFormat.preamble().length; at + FRAME_HEAD_BYTES <= file.length; ) {
            long end = at
                    + FRAME_HEAD_BYTES
                    + Integer.toUnsignedLong(ByteBuffer.wrap(file).getInt(at));
            if (end + Digest.BYTES > file.length) break;
            byte[] body = Arrays.copyOfRange(file, at, (int) end);
            previous = Digest.of(new ByteWriter().raw(previous).raw(body).toBytes())
                    .bytes();
            System.arraycopy(previous, 0, file, (int) end, Digest.BYTES);
            at = (int) end + Digest.BYTES;
        }
        return file;
    }
}
