package dev.cinnabar.root.state;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.replication.mirror.Move;
import dev.cinnabar.replication.mirror.Offer;
import dev.cinnabar.replication.mirror.Phase;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.store.state.Draft;
import dev.cinnabar.store.state.Row;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Carries out a bridge's moves, and a promotion, in one draft. A bridge is trusted no further than an upstream is: each
 * record must continue the hash chain, and a copy must end at the source's state digest.
 */
final class MirrorMoves {
    private static final String HOLDER = "mirror";

    private final Draft draft;
    private @Nullable MirrorState state;

    MirrorMoves(Draft draft, @Nullable MirrorState state) {
        this.draft = draft;
        this.state = state;
    }

    /** Null unless this root is a mirror, and the command is for its source to decide. */
    Outcome.@Nullable Refused refusalOf(Command command) {
        boolean sources = command instanceof Command.Write
                || command instanceof Command.Stage
                || command instanceof Command.Expire
                || command instanceof Command.Steer;
        return sources ? MirrorState.refusal(state) : null;
    }

    /** An offer that is out of turn, or whose chunks have gone meanwhile, is done without a change. */
    Outcome take(Offer offer) {
        MirrorState before = state;
        Move move = offer.move();
        if (before == null) return move instanceof Move.Begin begin ? adopt(begin.start()) : done(false);
        if (before.phase() == Phase.PROMOTED)
            return conflict("this root was promoted at index %d, and is a mirror no more; stop the bridge"
                    .formatted(before.boundary().index()));
        if (offer.turn() != before.turn() || before.phase() == Phase.CLEARING) return done(false);
        if (!draft.chunks().notLive(move.needs()).isEmpty()) return done(false);

        if (move instanceof Move.Begin begin) return beginAgain(before, begin.start());
        if (move instanceof Move.Records records) return append(before, records);
        if (move instanceof Move.Rows rows) return add(before, rows);
        if (move instanceof Move.Chunks chunks) return hold(before, chunks.chunks());
        return move instanceof Move.Beat beat ? hear(before, beat) : done(false);
    }

    Outcome promote(long minIndex) {
        MirrorState before = state;
        if (before == null) return conflict("this root is no mirror, so there is nothing to promote; check --url");
        if (before.phase().isUnfinished())
            return conflict(
                    "this mirror has never caught up with its source, and was not promoted; let its bridge run");
        boolean promoted = before.phase() == Phase.PROMOTED;
        Head last = promoted ? before.boundary() : draft.head();
        if (last.index() < minIndex)
            return conflict("this mirror has its source's log up to index %d, not %d; %s"
                    .formatted(
                            last.index(),
                            minIndex,
                            promoted ? "it was promoted there earlier" : "let its bridge run, and try again"));
        if (promoted) return done(false);
        draft.chunks().release(HOLDER);
        return become(before.promotedAt(last));
    }

    private Outcome adopt(Head start) {
        Head own = draft.head();
        if (own.database().equals(start.database()))
            return conflict("the root at --url is the source's own; give --url a new root");
        if (own.index() != 0)
            return conflict("the root at --url has been written to, and only a new one can become a mirror;"
                    + " start its members with an empty --data");
        return become(MirrorState.clearing(1, own.database(), start));
    }

    private Outcome beginAgain(MirrorState before, Head start) {
        DatabaseId own = draft.head().database();
        if (!own.equals(start.database()))
            return conflict("this root mirrors database %s, not %s; check --upstream".formatted(own, start.database()));
        return become(MirrorState.clearing(before.turn() + 1, before.founded(), start));
    }

    private Outcome append(MirrorState before, Move.Records move) {
        long index = draft.head().index();
        Digest logHash = draft.head().logHash();
        for (LogRecord record : move.records()) {
            Transaction next = record.transaction();
            if (next.index() != ++index || !next.follows(logHash))
                return conflict("the source's history differs from this mirror's before index %d; check --upstream"
                        .formatted(index));
            logHash = next.logHash();
        }
        Key through = before.copiedThrough();
        for (LogRecord record : move.records()) {
            if (before.phase() != Phase.COPYING) draft.append(record);
            else draft.replayOnCopied(record, key -> through != null && key.compareTo(through) <= 0);
        }
        if (!move.needs().isEmpty()) draft.chunks().release(HOLDER);
        return become(before.moved());
    }

    private Outcome add(MirrorState before, Move.Rows move) {
        LogMessage.Rows page = move.page();
        List<Row> rows = page.rows();
        Key through = before.copiedThrough();
        if (before.phase() != Phase.COPYING
                || !page.head().logHash().equals(draft.head().logHash())
                || (through != null && !rows.isEmpty() && rows.get(0).key().compareTo(through) <= 0))
            return conflict("that page does not continue this mirror's copy; check --upstream");
        rows.forEach(draft::addCopied);
        if (!move.needs().isEmpty()) draft.chunks().release(HOLDER);
        if (!page.last())
            return become(before.moved(
                    Phase.COPYING,
                    rows.isEmpty() ? through : rows.get(rows.size() - 1).key()));
        if (draft.head().equals(page.head())) return become(before.moved(Phase.CATCHING_UP, null));
        become(MirrorState.clearing(before.turn() + 1, before.founded(), page.head()));
        return conflict("the copy does not match its source's state digest, and was discarded;"
                + " run `cinnabar verify --deep` on the source");
    }

    private Outcome hold(MirrorState before, List<Chunk> chunks) {
        chunks.forEach(draft.chunks()::add);
        draft.chunks().hold(HOLDER, chunks.stream().map(Chunk::ref).toList());
        return become(before.moved());
    }

    private Outcome hear(MirrorState before, Move.Beat beat) {
        if (before.phase() == Phase.COPYING
                || beat.index() > draft.head().index()
                || beat.confirmedTurn() > before.turn()) return conflict("that beat is ahead of this mirror");
        RolloutNews news = beat.rollout();
        boolean current = news != null && RolloutNote.adopt(news.state(), draft);
        return become(before.heard(beat, news != null && current ? news.asOfMillis() : 0));
    }

    private Outcome become(MirrorState next) {
        state = next;
        draft.note(MirrorState.NOTE, next.encode());
        return done(true);
    }

    private Outcome done(boolean changed) {
        return Outcome.done(draft.head(), changed);
    }

    private static Outcome conflict(String why) {
        return new Outcome.Refused(ErrorCode.CONFLICT, why);
    }
}
