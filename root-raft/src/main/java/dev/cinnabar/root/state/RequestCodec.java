package dev.cinnabar.root.state;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.core.write.PositionMove;
import dev.cinnabar.core.write.WriteRequest;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;

/** The bytes of a {@link WriteRequest} in a Raft entry. */
final class RequestCodec {
    //   request    extension count var | extensions | condition count var | conditions | op count var | ops
    //   extension  AUTHOR u8 | name text | token id i64
    //              IDEMPOTENCY_KEY u8 | text
    //              TTL u8 | place of an op var | milliseconds var
    //              EXPIRES_AT u8 | place of an op var | milliseconds since 1970 var
    //              POSITION u8 | name text | whether it is compared u8 | if so, from text | to text
    //   condition  key | version var
    //   op         PUT u8 | key | flags var | deadline var | digest (32) | value bytes
    //              DELETE u8 | key
    //              CHUNKED_PUT u8 | key | flags var | deadline var | digest (32) | a ChunkList
    private static final int AUTHOR = 1;
    private static final int IDEMPOTENCY_KEY = 2;
    private static final int TTL = 3;
    private static final int EXPIRES_AT = 4;
    private static final int POSITION = 5;
    private static final int PUT = 1;
    private static final int DELETE = 2;
    private static final int CHUNKED_PUT = 3;

    private static final int REQUEST_FIELD_BYTES_MAX = 24;
    private static final int CONDITION_FIELD_BYTES_MAX = 12;
    private static final int OP_FIELD_BYTES_MAX = 56;
    private static final int EXPIRY_BYTES_MAX = 12;
    private static final int POSITION_FIELD_BYTES_MAX = 8;

    private RequestCodec() {}

    /** At most how many bytes it takes. Names and idempotency keys are ASCII. */
    static int bytesOf(WriteRequest request) {
        int savedBytes = 0;
        for (Op op : request.ops()) {
            if (op instanceof Op.Put put && put.chunks() != null)
                savedBytes += put.length() - put.chunks().encode().length;
        }
        return (int) request.bytes()
                - savedBytes
                + REQUEST_FIELD_BYTES_MAX
                + request.author().name().length()
                + request.idempotencyKey().length()
                + (request.move() == null
                        ? 0
                        : POSITION_FIELD_BYTES_MAX + request.move().bytes())
                + request.conditions().size() * CONDITION_FIELD_BYTES_MAX
                + request.ops().size() * OP_FIELD_BYTES_MAX
                + request.expiries().size() * EXPIRY_BYTES_MAX;
    }

    /** Fails for a number that no member could read back, because such an entry would stop them all. */
    static void requireEncodable(WriteRequest request) {
        for (Condition condition : request.conditions()) {
            if (condition.version() < 0) throw negative("version in the condition on " + condition.key());
        }
        for (Op op : request.ops()) {
            if (op instanceof Op.Put put && put.deadlineMillis() < 0) throw negative("deadline of " + put.key());
        }
        request.expiries().forEach((key, expiry) -> {
            if (expiry.deadlineMillis(0) < 0) throw negative("expiry of " + key);
        });
    }

    static void write(WriteRequest request, ByteWriter out) {
        write(request, request.author(), true, out);
    }

    /** Equal for requests that ask the same, whichever of its tokens their author showed. */
    static long fingerprint(WriteRequest request) {
        var out = new ByteWriter();
        write(request, Author.ANYONE, false, out);
        return Digest.of(out.toBytes()).fingerprint();
    }

    static WriteRequest read(ByteReader in) {
        Author author = Author.ANYONE;
        String idempotencyKey = "";
        PositionMove move = null;
        var expiryByPlace = new HashMap<Integer, Expiry>();
        for (int left = in.varInt(Integer.MAX_VALUE); left > 0; left--) {
            int kind = in.u8();
            switch (kind) {
                case AUTHOR -> author = new Author(in.text(), in.i64());
                case IDEMPOTENCY_KEY -> idempotencyKey = in.text();
                case TTL -> expiryByPlace.put(place(in), new Expiry.After(Duration.ofMillis(in.varLong())));
                case EXPIRES_AT -> expiryByPlace.put(place(in), new Expiry.At(Instant.ofEpochMilli(in.varLong())));
                case POSITION -> move = new PositionMove(in.text(), in.bool() ? in.text() : null, in.text());
                default -> throw in.unknown("extension kind", kind);
            }
        }
        List<Condition> conditions = in.list(Limits.TRANSACTION_OPS_MAX, RequestCodec::readCondition);
        List<Op> ops = in.list(Limits.TRANSACTION_OPS_MAX, RequestCodec::readOp);
        var expiries = new HashMap<Key, Expiry>();
        expiryByPlace.forEach((place, expiry) -> {
            if (place >= ops.size()) throw in.damaged("an expiry has no op");
            expiries.put(ops.get(place).key(), expiry);
        });
        return new WriteRequest(conditions, ops, expiries, author, idempotencyKey, move);
    }

    static void writeCondition(Condition condition, ByteWriter out) {
        out.key(condition.key()).varLong(condition.version());
    }

    static Condition readCondition(ByteReader in) {
        return new Condition(in.key(), in.varLong());
    }

    private static void write(WriteRequest request, Author author, boolean withValues, ByteWriter out) {
        boolean signed = !author.equals(Author.ANYONE);
        boolean keyed = !request.idempotencyKey().isEmpty();
        List<Integer> expiring = placesOfExpiries(request);
        PositionMove move = request.move();
        out.varLong((signed ? 1 : 0) + (move == null ? 0 : 1) + (keyed ? 1 : 0) + (long) expiring.size());
        if (signed) out.u8(AUTHOR).text(author.name()).i64(author.tokenId());
        if (keyed) out.u8(IDEMPOTENCY_KEY).text(request.idempotencyKey());
        if (move != null) {
            out.u8(POSITION).text(move.name()).bool(move.from() != null);
            if (move.from() != null) out.text(move.from());
            out.text(move.to());
        }
        for (int place : expiring) {
            Expiry expiry = requireNonNull(
                    request.expiries().get(request.ops().get(place).key()));
            out.u8(expiry instanceof Expiry.After ? TTL : EXPIRES_AT)
                    .varLong(place)
                    .varLong(expiry.deadlineMillis(0));
        }
        out.list(request.conditions(), RequestCodec::writeCondition);
        out.list(request.ops(), (op, list) -> writeOp(op, withValues, list));
    }

    /** The first op on each key that expires. Naming the key again could take a request past the largest entry. */
    private static List<Integer> placesOfExpiries(WriteRequest request) {
        if (request.expiries().isEmpty()) return List.of();
        var unplaced = new HashSet<>(request.expiries().keySet());
        var places = new ArrayList<Integer>();
        for (int place = 0; place < request.ops().size(); place++) {
            if (unplaced.remove(request.ops().get(place).key())) places.add(place);
        }
        return places;
    }

    private static int place(ByteReader in) {
        return in.varInt(Limits.TRANSACTION_OPS_MAX);
    }

    private static void writeOp(Op op, boolean withValue, ByteWriter out) {
        if (op instanceof Op.Put put) {
            // A fingerprint is the same before and after a value has been cut.
            ChunkList chunks = withValue ? put.chunks() : null;
            out.u8(chunks == null ? PUT : CHUNKED_PUT)
                    .key(put.key())
                    .varLong(Integer.toUnsignedLong(put.flags()))
                    .varLong(put.deadlineMillis());
            put.digest().writeTo(out);
            if (chunks != null) chunks.writeTo(out);
            else if (withValue) out.bytes(requireNonNull(put.body()));
        } else {
            out.u8(DELETE).key(op.key());
        }
    }

    private static Op readOp(ByteReader in) {
        int kind = in.u8();
        if (kind == DELETE) return new Op.Delete(in.key());
        if (kind != PUT && kind != CHUNKED_PUT) throw in.unknown("op kind", kind);
        Key key = in.key();
        int flags = (int) in.varLong();
        long deadlineMillis = in.varLong();
        Digest digest = Digest.read(in);
        if (kind == CHUNKED_PUT) return Op.Put.of(key, ChunkList.read(in), flags, deadlineMillis);
        byte[] value = in.bytes();
        return new Op.Put(key, flags, deadlineMillis, value.length, digest, value);
    }

    private static CinnabarException negative(String what) {
        return new CinnabarException(ErrorCode.BAD_REQUEST, "the " + what + " is negative; use 0 or more");
    }
}
