package dev.cinnabar.core.log;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.chunk.ChunkList;
import java.util.ArrayList;
import java.util.List;

/**
 * A transaction together with its bytes. The root encodes it once; every other node stores and
 * forwards those bytes as they are.
 */
public record LogRecord(Transaction transaction, byte[] bytes) {
    /** The largest transaction, with room for each op's own fields. */
    public static final int BYTES_MAX = Limits.TRANSACTION_BYTES_MAX + (1 << 20);

    //   record   format u8 | marks u8 | content | log hash (32) | a body for each put | crc
    //   content  index var | time var | producer text | extensions var | op count var | ops
    //   op       PUT u8 | key | flags var | deadline var | length var | digest (32)
    //            DELETE u8 | key
    //   body     INLINE u8 | the value's bytes
    //            CHUNKS u8 | a ChunkList, for a value past Limits.INLINE_BYTES_MAX
    //            LEFT_OUT u8
    //
    // The log hash is the SHA-256 of the previous log hash and the content. Marks and bodies are
    // outside it, so a node can group transactions into a step, leave a body out or cut it into chunks
    // without changing history. StepMark draws the one mark. Extensions counts hashed fields to come. A reader
    // refuses what it does not know.
    private static final int FORMAT = 1;
    private static final int PUT = 1;
    private static final int DELETE = 2;
    private static final int LEFT_OUT = 0;
    private static final int INLINE = 1;
    private static final int CHUNKS = 2;

    public long index() {
        return transaction.index();
    }

    /** The chunked values that it puts. */
    public List<ChunkList> chunkLists() {
        List<ChunkList> lists = List.of();
        for (Op op : transaction.ops()) {
            if (!(op instanceof Op.Put put) || put.chunks() == null) continue;
            if (lists.isEmpty()) lists = new ArrayList<>();
            lists.add(put.chunks());
        }
        return lists;
    }

    /** Likewise, and without the cost of checking the bodies of a record that has none. */
    public static List<ChunkList> chunkLists(byte[] bytes) {
        ByteReader in = open(bytes);
        in.varLong();
        in.varLong();
        in.text();
        in.varLong();
        boolean any = in.list(Limits.TRANSACTION_OPS_MAX, LogRecord::readOp).stream()
                .anyMatch(op -> op instanceof Op.Put put && put.length() > Limits.INLINE_BYTES_MAX);
        return any ? decode(bytes).chunkLists() : List.of();
    }

    public static LogRecord encode(Transaction transaction) {
        int bodyBytes = 0;
        for (Op op : transaction.ops()) {
            if (op instanceof Op.Put put && put.body() != null) bodyBytes += put.length();
        }
        var out = new ByteWriter(contentBytes(transaction.ops()) + bodyBytes)
                .u8(FORMAT)
                .u8(0);
        writeContent(out, transaction.index(), transaction.timeMillis(), transaction.producer(), transaction.ops());
        transaction.logHash().writeTo(out);
        for (Op op : transaction.ops()) {
            if (op instanceof Op.Put put) writeBody(put, out);
        }
        return new LogRecord(transaction, out.toCheckedBytes());
    }

    /** Checks the record's checksum and each body's digest. The chain is for {@link Transaction#follows}. */
    public static LogRecord decode(byte[] bytes) {
        ByteReader in = open(bytes);
        long index = in.varLong();
        long timeMillis = in.varLong();
        String producer = in.text();
        int extensions = in.varInt(Integer.MAX_VALUE);
        if (extensions != 0) throw in.unknown("an extension count of", extensions);
        List<Op> ops = in.list(Limits.TRANSACTION_OPS_MAX, LogRecord::readOp);
        Digest logHash = Digest.read(in);
        ops.replaceAll(op -> op instanceof Op.Put put ? withBody(put, in) : op);
        if (StepMark.goesOn(bytes)) in.raw(StepMark.newKeysBytes(ops.size()));
        if (in.remaining() != 0) throw in.damaged("bytes follow its end");
        return new LogRecord(new Transaction(index, timeMillis, producer, ops, logHash), bytes);
    }

    /** The commit time alone, without decoding the ops. */
    public static long timeMillis(byte[] bytes) {
        ByteReader in = open(bytes);
        in.varLong();
        return in.varLong();
    }

    static Digest hash(Digest previous, long index, long timeMillis, String producer, List<Op> ops) {
        var out = new ByteWriter(contentBytes(ops));
        previous.writeTo(out);
        writeContent(out, index, timeMillis, producer, ops);
        return Digest.of(out.toBytes());
    }

    private static ByteReader open(byte[] bytes) {
        var in = ByteReader.checked(bytes, "a log record");
        in.requireFormat(FORMAT);
        int marks = in.u8();
        if ((marks & ~StepMark.GOES_ON) != 0) throw in.unknown("marks", marks);
        return in;
    }

    private static int contentBytes(List<Op> ops) {
        int estimate = 64;
        for (Op op : ops) estimate += op.key().length() + 48;
        return estimate;
    }

    private static void writeContent(ByteWriter out, long index, long timeMillis, String producer, List<Op> ops) {
        out.varLong(index).varLong(timeMillis).text(producer).varLong(0).list(ops, LogRecord::writeOp);
    }

    private static void writeOp(Op op, ByteWriter out) {
        if (op instanceof Op.Put put) {
            out.u8(PUT).key(put.key()).varLong(Integer.toUnsignedLong(put.flags()));
            out.varLong(put.deadlineMillis()).varLong(put.length());
            put.digest().writeTo(out);
        } else {
            out.u8(DELETE).key(op.key());
        }
    }

    private static void writeBody(Op.Put put, ByteWriter out) {
        byte[] body = put.body();
        ChunkList chunks = put.chunks();
        if (body == null && chunks == null) {
            out.u8(LEFT_OUT);
            return;
        }
        if ((chunks != null) != (put.length() > Limits.INLINE_BYTES_MAX))
            throw new IllegalArgumentException("the value of " + put.key() + " must be chunked exactly if it is large");
        if (chunks != null) chunks.writeTo(out.u8(CHUNKS));
        else out.u8(INLINE).raw(requireNonNull(body));
    }

    private static Op readOp(ByteReader in) {
        int kind = in.u8();
        return switch (kind) {
            case PUT ->
                new Op.Put(
                        in.key(),
                        (int) in.varLong(),
                        in.varLong(),
                        in.varInt(Integer.MAX_VALUE),
                        Digest.read(in),
                        null);
            case DELETE -> new Op.Delete(in.key());
            default -> throw in.unknown("op kind", kind);
        };
    }

    private static Op withBody(Op.Put put, ByteReader in) {
        int kind = in.u8();
        if (kind == LEFT_OUT) return put;
        if (kind == CHUNKS) return withChunks(put, in);
        if (kind != INLINE) throw in.unknown("body kind", kind);
        byte[] body = in.raw(put.length());
        if (!Digest.of(body).equals(put.digest())) throw in.damaged("the value of " + put.key() + " fails its digest");
        return new Op.Put(put.key(), put.flags(), put.deadlineMillis(), put.length(), put.digest(), body);
    }

    private static Op withChunks(Op.Put put, ByteReader in) {
        ChunkList chunks = ChunkList.read(in);
        if (put.length() <= Limits.INLINE_BYTES_MAX
                || chunks.length() != put.length()
                || !chunks.digest().equals(put.digest()))
            throw in.damaged("the chunks listed for " + put.key() + " are another value's");
        return Op.Put.of(put.key(), chunks, put.flags(), put.deadlineMillis());
    }
}
