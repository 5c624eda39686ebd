package dev.cinnabar.root.state;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.WriteRequest;

/** The bytes of a {@link RaftEntry}. */
public final class EntryCodec {
    //   entry      format u8 | kind u8 | body | crc
    //   CREATE     database id (16)
    //   BATCH      id i64 | time var | request count var | requests
    //   PIECE      whole id i64 | whole length var | offset var | bytes
    //
    //   request    extensions var | condition count var | conditions | op count var | ops
    //   condition  key | version var
    //   op         PUT u8 | key | flags var | deadline var | digest (32) | value bytes
    //              DELETE u8 | key
    //
    // Extensions counts further fields of a request, and is 0. A member that skipped what it does not
    // know would diverge from the others, so it refuses any other format, kind or count.
    private static final int FORMAT = 1;
    private static final int CREATE = 1;
    private static final int BATCH = 2;
    private static final int PIECE = 3;
    private static final int PUT = 1;
    private static final int DELETE = 2;

    private static final int HEADER_BYTES_MAX = 32;
    private static final int REQUEST_FIELD_BYTES_MAX = 8;
    private static final int CONDITION_FIELD_BYTES_MAX = 12;
    private static final int OP_FIELD_BYTES_MAX = 56;

    private EntryCodec() {}

    /** At most how many bytes a request adds to a batch. */
    public static int bytesOf(WriteRequest request) {
        return (int) request.bytes()
                + REQUEST_FIELD_BYTES_MAX
                + request.conditions().size() * CONDITION_FIELD_BYTES_MAX
                + request.ops().size() * OP_FIELD_BYTES_MAX;
    }

    /** Fails for a number that no member could read back, because such an entry would stop them all. */
    public static void requireEncodable(WriteRequest request) {
        for (Condition condition : request.conditions()) {
            if (condition.version() < 0) throw negative("version in the condition on " + condition.key());
        }
        for (Op op : request.ops()) {
            if (op instanceof Op.Put put && put.deadlineMillis() < 0) throw negative("deadline of " + put.key());
        }
    }

    public static byte[] encode(RaftEntry entry) {
        ByteWriter out;
        if (entry instanceof RaftEntry.Batch batch) {
            int bytes = 0;
            for (WriteRequest request : batch.requests()) bytes += bytesOf(request);
            out = start(BATCH, bytes).i64(batch.id()).varLong(batch.timeMillis());
            out.list(batch.requests(), EntryCodec::writeRequest);
        } else if (entry instanceof RaftEntry.Piece piece) {
            out = start(PIECE, piece.bytes().length).i64(piece.wholeId());
            out.varLong(piece.wholeBytes()).varLong(piece.offset()).bytes(piece.bytes());
        } else {
            out = start(CREATE, 0);
            ((RaftEntry.Create) entry).database().writeTo(out);
        }
        return out.toCheckedBytes();
    }

    public static RaftEntry decode(byte[] bytes) {
        var in = ByteReader.checked(bytes, "a Raft entry");
        int format = in.u8();
        if (format != FORMAT) throw in.unknown("format", format);
        int kind = in.u8();
        RaftEntry entry = switch (kind) {
            case CREATE -> new RaftEntry.Create(DatabaseId.read(in));
            case BATCH ->
                new RaftEntry.Batch(in.i64(), in.varLong(), in.list(Integer.MAX_VALUE, EntryCodec::readRequest));
            case PIECE ->
                new RaftEntry.Piece(
                        in.i64(), in.varInt(RaftEntry.BYTES_MAX), in.varInt(RaftEntry.BYTES_MAX), in.bytes());
            default -> throw in.unknown("kind", kind);
        };
        if (in.remaining() != 0) throw in.damaged("bytes follow its end");
        return entry;
    }

    private static CinnabarException negative(String what) {
        return new CinnabarException(ErrorCode.BAD_REQUEST, "the " + what + " is negative; use 0 or more");
    }

    private static ByteWriter start(int kind, int bodyBytes) {
        return new ByteWriter(HEADER_BYTES_MAX + bodyBytes).u8(FORMAT).u8(kind);
    }

    private static void writeRequest(WriteRequest request, ByteWriter out) {
        out.varLong(0).list(request.conditions(), EntryCodec::writeCondition).list(request.ops(), EntryCodec::writeOp);
    }

    private static WriteRequest readRequest(ByteReader in) {
        int extensions = in.varInt(Integer.MAX_VALUE);
        if (extensions != 0) throw in.unknown("an extension count of", extensions);
        return new WriteRequest(
                in.list(Limits.TRANSACTION_OPS_MAX, EntryCodec::readCondition),
                in.list(Limits.TRANSACTION_OPS_MAX, EntryCodec::readOp));
    }

    private static void writeCondition(Condition condition, ByteWriter out) {
        out.key(condition.key()).varLong(condition.version());
    }

    private static Condition readCondition(ByteReader in) {
        return new Condition(in.key(), in.varLong());
    }

    private static void writeOp(Op op, ByteWriter out) {
        if (op instanceof Op.Put put) {
            out.u8(PUT)
                    .key(put.key())
                    .varLong(Integer.toUnsignedLong(put.flags()))
                    .varLong(put.deadlineMillis());
            put.digest().writeTo(out);
            out.bytes(requireNonNull(put.body()));
        } else {
            out.u8(DELETE).key(op.key());
        }
    }

    private static Op readOp(ByteReader in) {
        int kind = in.u8();
        if (kind == DELETE) return new Op.Delete(in.key());
        if (kind != PUT) throw in.unknown("op kind", kind);
        Key key = in.key();
        int flags = (int) in.varLong();
        long deadlineMillis = in.varLong();
        Digest digest = Digest.read(in);
        byte[] value = in.bytes();
        return new Op.Put(key, flags, deadlineMillis, value.length, digest, value);
    }
}
