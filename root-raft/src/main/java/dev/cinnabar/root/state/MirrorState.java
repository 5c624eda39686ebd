package dev.cinnabar.root.state;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.replication.mirror.Move;
import dev.cinnabar.replication.mirror.Phase;
import dev.cinnabar.store.state.View;
import org.jspecify.annotations.Nullable;

/**
 * What a root knows of itself as a mirror: a note beside the key space, which is absent on any other root.
 *
 * @param turn counts the moves that it has made
 * @param founded the database that the Raft group began with, by which its members still know each other
 * @param boundary where the source's log was at the start of the copy; once promoted, where the histories part
 * @param copiedThrough the last key of an unfinished copy; null before the first
 * @param asOfMillis it has all that the source had committed by this time, on the source's clock; 0 if unknown
 * @param confirmedTurn and all that it had committed when this turn was taken
 * @param rolloutAsOfMillis when the source's orders to the rings were those that this root has; 0 if unknown
 */
public record MirrorState(
        Phase phase,
        long turn,
        DatabaseId founded,
        Head boundary,
        @Nullable Key copiedThrough,
        long asOfMillis,
        long confirmedTurn,
        long rolloutAsOfMillis) {
    static final String NOTE = "mirror";

    //   format u8 | phase var | turn var | founded (16) | boundary head | has key u8 | if so: key
    //             | as of var | confirmed turn var | rollout as of var | crc
    private static final int FORMAT = 1;

    public static @Nullable MirrorState in(View view) {
        return decode(view.note(NOTE));
    }

    /** Why a root in this state takes no writes; null if it does. */
    public static Outcome.@Nullable Refused refusal(@Nullable MirrorState state) {
        if (state == null || !state.phase.mirrors()) return null;
        return new Outcome.Refused(
                ErrorCode.CONFLICT,
                "this root is a mirror, and nothing was written; send this to its source, or end the mirroring with `cinnabar promote`");
    }

    static MirrorState clearing(long turn, DatabaseId founded, Head start) {
        return new MirrorState(Phase.CLEARING, turn, founded, start, null, 0, 0, 0);
    }

    MirrorState moved(Phase next, @Nullable Key through) {
        return new MirrorState(
                next, turn + 1, founded, boundary, through, asOfMillis, confirmedTurn, rolloutAsOfMillis);
    }

    MirrorState moved() {
        return moved(phase, copiedThrough);
    }

    /** The clearing is no move of a bridge's, so the turn stays. A log from its start needs no copy. */
    MirrorState cleared() {
        Phase next = boundary.index() == 0 ? Phase.CATCHING_UP : Phase.COPYING;
        return new MirrorState(next, turn, founded, boundary, null, 0, 0, 0);
    }

    MirrorState heard(Move.Beat beat, long rolloutMillis) {
        return new MirrorState(
                Phase.FOLLOWING,
                turn + 1,
                founded,
                boundary,
                null,
                Math.max(asOfMillis, beat.asOfMillis()),
                Math.max(confirmedTurn, beat.confirmedTurn()),
                Math.max(rolloutAsOfMillis, rolloutMillis));
    }

    MirrorState promotedAt(Head head) {
        return new MirrorState(
                Phase.PROMOTED, turn + 1, founded, head, null, asOfMillis, confirmedTurn, rolloutAsOfMillis);
    }

    byte[] encode() {
        var out = new ByteWriter().u8(FORMAT);
        phase.writeTo(out);
        founded.writeTo(out.varLong(turn));
        boundary.writeTo(out);
        out.bool(copiedThrough != null);
        if (copiedThrough != null) out.key(copiedThrough);
        return out.varLong(asOfMillis)
                .varLong(confirmedTurn)
                .varLong(rolloutAsOfMillis)
                .toCheckedBytes();
    }

    static @Nullable MirrorState decode(byte @Nullable [] note) {
        if (note == null) return null;
        var in = ByteReader.checked(note, "the note of mirroring");
        in.requireFormat(FORMAT);
        return new MirrorState(
                Phase.read(in),
                in.varLong(),
                DatabaseId.read(in),
                Head.read(in),
                in.bool() ? in.key() : null,
                in.varLong(),
                in.varLong(),
                in.varLong());
    }
}
