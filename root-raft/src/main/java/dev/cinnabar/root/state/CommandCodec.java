package dev.cinnabar.root.state;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.admin.Producers;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.rollout.RolloutOrder;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.replication.mirror.Offer;
import dev.cinnabar.root.producer.Account;
import java.util.List;

/** The bytes of a {@link Command}. */
public final class CommandCodec {
    //   command  WRITE u8 | request (see RequestCodec)
    //            PUT_PRODUCER u8 | account (see Account) | precondition u8: none 0, absent 1, present 2
    //            ROTATE_TOKEN u8 | name text | token hash (32)
    //            REMOVE_PRODUCER u8 | name text
    //            EXPIRE u8 | key count var | (key | version var) for each | receipt count var | an id (32) for each
    //            ENABLE u8 | feature text
    //            CROSS_CHECK u8 | head
    //            STEER u8 | order (see RolloutOrder)
    //            STAGE u8 | upload i64 | author text | token id i64 | key | count var | Chunks | count var | ChunkRefs
    //            UNSTAGE u8 | upload count var | an i64 for each
    //            MIRROR u8 | the bytes of an Offer
    //            PROMOTE u8 | least index var
    private static final int WRITE = 1;
    private static final int PUT_PRODUCER = 2;
    private static final int ROTATE_TOKEN = 3;
    private static final int REMOVE_PRODUCER = 4;
    private static final int EXPIRE = 5;
    private static final int ENABLE = 6;
    private static final int CROSS_CHECK = 7;
    private static final int STEER = 8;
    private static final int STAGE = 9;
    private static final int UNSTAGE = 10;
    private static final int MIRROR = 11;
    private static final int PROMOTE = 12;

    private static final List<Producers.Precondition> PRECONDITIONS =
            List.of(Producers.Precondition.NONE, Producers.Precondition.ABSENT, Producers.Precondition.PRESENT);

    private CommandCodec() {}

    /** At most how many bytes a command adds to a batch. */
    public static int bytesOf(Command command) {
        if (command instanceof Command.Write write) return 1 + RequestCodec.bytesOf(write.request());
        var out = new ByteWriter();
        write(command, out);
        return out.size();
    }

    /** Fails for a command that no member could read back. */
    public static void requireEncodable(Command command) {
        if (command instanceof Command.Write write) RequestCodec.requireEncodable(write.request());
    }

    static void write(Command command, ByteWriter out) {
        if (command instanceof Command.Write write) {
            RequestCodec.write(write.request(), out.u8(WRITE));
        } else if (command instanceof Command.PutProducer put) {
            put.account().writeTo(out.u8(PUT_PRODUCER));
            out.u8(PRECONDITIONS.indexOf(put.precondition()));
        } else if (command instanceof Command.RotateToken rotate) {
            rotate.tokenHash().writeTo(out.u8(ROTATE_TOKEN).text(rotate.name()));
        } else if (command instanceof Command.RemoveProducer remove) {
            out.u8(REMOVE_PRODUCER).text(remove.name());
        } else if (command instanceof Command.Stage stage) {
            out.u8(STAGE)
                    .i64(stage.upload())
                    .text(stage.author().name())
                    .i64(stage.author().tokenId());
            out.key(stage.key()).list(stage.fresh(), Chunk::writeTo).list(stage.known(), ChunkRef::writeTo);
        } else if (command instanceof Command.Unstage unstage) {
            out.u8(UNSTAGE).list(unstage.uploads(), (upload, list) -> list.i64(upload));
        } else if (command instanceof Command.Mirror mirror) {
            out.u8(MIRROR).bytes(mirror.offer().encode());
        } else if (command instanceof Command.Promote promote) {
            out.u8(PROMOTE).varLong(promote.minIndex());
        } else if (command instanceof Command.Enable enable) {
            out.u8(ENABLE).text(enable.feature().label());
        } else if (command instanceof Command.CrossCheck check) {
            check.head().writeTo(out.u8(CROSS_CHECK));
        } else if (command instanceof Command.Steer steer) {
            steer.order().writeTo(out.u8(STEER));
        } else {
            var expire = (Command.Expire) command;
            out.u8(EXPIRE).list(expire.keys(), RequestCodec::writeCondition).list(expire.receipts(), Digest::writeTo);
        }
    }

    static Command read(ByteReader in) {
        int kind = in.u8();
        return switch (kind) {
            case WRITE -> new Command.Write(RequestCodec.read(in));
            case PUT_PRODUCER ->
                new Command.PutProducer(Account.read(in), PRECONDITIONS.get(in.varInt(PRECONDITIONS.size() - 1)));
            case ROTATE_TOKEN -> new Command.RotateToken(in.text(), Digest.read(in));
            case REMOVE_PRODUCER -> new Command.RemoveProducer(in.text());
            case EXPIRE ->
                new Command.Expire(
                        in.list(Limits.TRANSACTION_OPS_MAX, RequestCodec::readCondition),
                        in.list(Integer.MAX_VALUE, Digest::read));
            case STAGE ->
                new Command.Stage(
                        in.i64(),
                        new Author(in.text(), in.i64()),
                        in.key(),
                        in.list(ChunkList.CHUNKS_MAX, Chunk::read),
                        in.list(ChunkList.CHUNKS_MAX, ChunkRef::read));
            case UNSTAGE -> new Command.Unstage(in.list(Command.Unstage.UPLOADS_MAX, ByteReader::i64));
            case MIRROR -> new Command.Mirror(Offer.decode(in.bytes()));
            case PROMOTE -> new Command.Promote(in.varLong());
            case ENABLE -> new Command.Enable(FeatureNotes.known(in.text()));
            case CROSS_CHECK -> new Command.CrossCheck(Head.read(in));
            case STEER -> new Command.Steer(RolloutOrder.read(in));
            default -> throw in.unknown("command kind", kind);
        };
    }
}
