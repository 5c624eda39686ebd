package dev.cinnabar.root.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.store.state.Draft;
import dev.cinnabar.store.state.View;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What became of a write that had an idempotency key, kept so that a repeat gets the same answer.
 *
 * @param requestFingerprint tells a repeat from another request that reuses the key
 * @param dueMillis when it may be dropped, by the steady clock
 */
record Receipt(long requestFingerprint, long dueMillis, Outcome outcome) {
    /** Outlasts any failover, and a client's restart. */
    static final Duration LIFETIME = Duration.ofHours(1);

    //   note     "receipt/" id (32)  ->  request fingerprint i64 | due var | outcome
    //   outcome  UNCHANGED or CHANGED u8 | index var
    //            CONDITION_FAILED u8 | reason text
    private static final byte[] NOTES = "receipt/".getBytes(UTF_8);
    private static final int UNCHANGED = 0;
    private static final int CHANGED = 1;
    private static final int CONDITION_FAILED = 2;

    /** Authors choose their keys apart from each other, and none can see another's answers. */
    static Digest id(WriteRequest request) {
        return Digest.of(new ByteWriter()
                .text(request.author().name())
                .text(request.idempotencyKey())
                .toBytes());
    }

    static @Nullable Receipt find(Digest id, Draft draft) {
        return read(draft.note(noteName(id)), draft.head().database());
    }

    /** What this same request was answered before, if it was. */
    static @Nullable Outcome earlierOutcome(WriteRequest request, View view) {
        Receipt receipt = read(view.note(noteName(id(request))), view.head().database());
        return receipt != null && receipt.requestFingerprint == RequestCodec.fingerprint(request)
                ? receipt.outcome
                : null;
    }

    private static @Nullable Receipt read(byte @Nullable [] note, DatabaseId database) {
        if (note == null) return null;
        var in = new ByteReader(note, "a write's receipt");
        return new Receipt(in.i64(), in.varLong(), readOutcome(in, database));
    }

    static byte[] noteName(Digest id) {
        return new ByteWriter().raw(NOTES).raw(id.bytes()).toBytes();
    }

    byte[] toNote() {
        var out = new ByteWriter().i64(requestFingerprint).varLong(dueMillis);
        if (outcome instanceof Outcome.Done done) {
            out.u8(done.result().changed() ? CHANGED : UNCHANGED)
                    .varLong(done.result().index());
        } else {
            out.u8(CONDITION_FAILED).text(((Outcome.Refused) outcome).reason());
        }
        return out.toBytes();
    }

    private static Outcome readOutcome(ByteReader in, DatabaseId database) {
        int kind = in.u8();
        return switch (kind) {
            case UNCHANGED, CHANGED -> new Outcome.Done(new WriteResult(database, in.varLong(), kind == CHANGED));
            case CONDITION_FAILED -> new Outcome.Refused(ErrorCode.CONDITION_FAILED, in.text());
            default -> throw in.unknown("outcome", kind);
        };
    }
}
