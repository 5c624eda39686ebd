package dev.cinnabar.root.state;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.DatabaseId;
import java.util.List;

/** The bytes of a {@link RaftEntry}. */
public final class EntryCodec {
    //   entry       format u8 | kind u8 | body | crc
    //   CREATE      database id (16)
    //   BATCH       id i64 | wall time var | steady time var | command count var | commands (see CommandCodec)
    //   BARE_BATCH  id i64 | wall time var | request count var | requests
    //   PIECE       whole id i64 | whole length var | offset var | bytes
    //
    // Bare batches are only read. A member that skipped what it does not know would diverge from the
    // others, so it refuses any other format or kind.
    private static final int FORMAT = 1;
    private static final int CREATE = 1;
    private static final int BARE_BATCH = 2;
    private static final int PIECE = 3;
    private static final int BATCH = 4;

    private static final int HEADER_BYTES_MAX = 48;

    private EntryCodec() {}

    public static byte[] encode(RaftEntry entry) {
        ByteWriter out;
        if (entry instanceof RaftEntry.Batch batch) {
            int bytes = 0;
            for (Command command : batch.commands()) bytes += CommandCodec.bytesOf(command);
            out = start(BATCH, bytes).i64(batch.id());
            batch.moment().writeTo(out);
            out.list(batch.commands(), CommandCodec::write);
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
        in.requireFormat(FORMAT);
        int kind = in.u8();
        RaftEntry entry = switch (kind) {
            case CREATE -> new RaftEntry.Create(DatabaseId.read(in));
            case BATCH ->
                new RaftEntry.Batch(in.i64(), Moment.read(in), in.list(Integer.MAX_VALUE, CommandCodec::read));
            case BARE_BATCH -> readBareBatch(in);
            case PIECE ->
                new RaftEntry.Piece(
                        in.i64(), in.varInt(RaftEntry.BYTES_MAX), in.varInt(RaftEntry.BYTES_MAX), in.bytes());
            default -> throw in.unknown("kind", kind);
        };
        if (in.remaining() != 0) throw in.damaged("bytes follow its end");
        return entry;
    }

    private static RaftEntry readBareBatch(ByteReader in) {
        long id = in.i64();
        long timeMillis = in.varLong();
        List<Command> writes = in.list(Integer.MAX_VALUE, request -> new Command.Write(RequestCodec.read(request)));
        return new RaftEntry.Batch(id, new Moment(timeMillis, timeMillis), writes);
    }

    private static ByteWriter start(int kind, int bodyBytes) {
        return new ByteWriter(HEADER_BYTES_MAX + bodyBytes).u8(FORMAT).u8(kind);
    }
}
