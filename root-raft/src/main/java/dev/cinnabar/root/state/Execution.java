package dev.cinnabar.root.state;

import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.replication.mirror.Offer;
import dev.cinnabar.root.producer.Account;
import dev.cinnabar.root.producer.Roster;
import dev.cinnabar.store.state.Change;
import dev.cinnabar.store.state.Draft;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Carries out commands in one draft. What it decides follows from the commands and the state alone. */
final class Execution {
    private final Draft draft;
    private final Timetable timetable;
    private final MirrorMoves mirror;
    private Roster roster;
    private Moment now = Moment.UNSET;

    Execution(Draft draft, Roster roster, Timetable timetable, @Nullable MirrorState mirrorState) {
        mirror = new MirrorMoves(draft, mirrorState);
        this.draft = draft;
        this.roster = roster;
        this.timetable = timetable;
    }

    /** The producers after the commands so far. */
    Roster roster() {
        return roster;
    }

    List<Outcome> run(RaftEntry.Batch batch) {
        now = batch.moment();
        timetable.passed(now, draft);
        draft.preload(keysOf(batch));
        var outcomes = new ArrayList<Outcome>(batch.commands().size());
        for (Command command : batch.commands()) outcomes.add(run(command));
        return outcomes;
    }

    private Outcome run(Command command) {
        if (command instanceof Command.Mirror move) return take(move.offer());
        if (command instanceof Command.Promote promote) return mirror.promote(promote.minIndex());
        Outcome.Refused mirrored = mirror.refusalOf(command);
        if (mirrored != null) return mirrored;
        if (command instanceof Command.Write write) return write(write.request());
        if (command instanceof Command.Expire expire) return expire(expire);
        if (command instanceof Command.Stage stage) return stage(stage);
        if (command instanceof Command.Unstage unstage) {
            Stagings.unstage(unstage, draft);
            return done(false);
        }
        if (command instanceof Command.Steer steer) return RolloutNote.carryOut(steer.order(), now.wallMillis(), draft);
        if (command instanceof Command.Enable enable) FeatureNotes.enable(enable.feature(), draft);
        if (command instanceof Command.Enable || command instanceof Command.CrossCheck) return done(false);
        RosterChange change = RosterChange.of(command, roster);
        if (change instanceof RosterChange.Refuse refuse) return refuse.outcome();
        if (change instanceof RosterChange.Keep keep) {
            draft.note(Account.noteName(keep.account().name()), keep.account().toNote());
            roster = roster.with(keep.account());
        } else {
            String name = ((RosterChange.Drop) change).name();
            draft.removeNote(Account.noteName(name));
            roster = roster.without(name);
        }
        return done(false);
    }

    private Outcome write(WriteRequest request) {
        Outcome.Refused refused = Permission.refusal(request, roster);
        if (refused == null && request.move() != null)
            refused = PositionsNote.refusal(request.move(), request.author(), draft);
        if (refused != null) return refused;
        // A lack of chunks gets no receipt: a repeat sends them again, and may then succeed.
        Outcome.Refused incomplete = Stagings.refusal(request, draft);
        if (request.idempotencyKey().isEmpty()) return incomplete == null ? decide(request) : incomplete;

        Digest id = Receipt.id(request);
        long fingerprint = RequestCodec.fingerprint(request);
        Receipt earlier = Receipt.find(id, draft);
        if (earlier != null) return earlier.requestFingerprint() == fingerprint ? earlier.outcome() : reused(request);
        if (incomplete != null) return incomplete;
        var receipt = new Receipt(fingerprint, now.steadyMillis() + Receipt.LIFETIME.toMillis(), decide(request));
        draft.note(Receipt.noteName(id), receipt.toNote());
        timetable.addReceipt(id, receipt.dueMillis(), draft);
        return receipt.outcome();
    }

    private Outcome take(Offer offer) {
        int earlier = draft.changes().size();
        Outcome outcome = mirror.take(offer);
        scheduleChangesFrom(earlier);
        return outcome;
    }

    private Outcome stage(Command.Stage stage) {
        Outcome.Refused refused = Permission.refusal(stage, roster);
        if (refused == null) refused = Stagings.stage(stage, now, draft);
        return refused == null ? done(false) : refused;
    }

    private Outcome decide(WriteRequest request) {
        Decision decision = Decision.of(request, now.wallMillis(), draft::entry);
        if (decision instanceof Decision.Refuse refuse)
            return new Outcome.Refused(ErrorCode.CONDITION_FAILED, refuse.reason());
        if (request.move() != null) {
            Outcome.Refused overtaken =
                    PositionsNote.carryOut(request.move(), request.author(), now.wallMillis(), draft);
            if (overtaken != null) return overtaken;
        }
        return commit(request.author().name(), ((Decision.Accept) decision).ops());
    }

    private Outcome expire(Command.Expire expire) {
        for (Digest id : expire.receipts()) {
            Receipt receipt = Receipt.find(id, draft);
            if (receipt == null || receipt.dueMillis() > now.steadyMillis()) continue;
            draft.removeNote(Receipt.noteName(id));
            timetable.removeReceipt(id, receipt.dueMillis(), draft);
        }
        var deletes = new ArrayList<Op>();
        for (Condition due : expire.keys()) {
            if (due.holds(draft.entry(due.key()))) deletes.add(new Op.Delete(due.key()));
        }
        return commit(Author.EXPIRY_NAME, deletes);
    }

    private Outcome commit(String producer, List<Op> ops) {
        if (ops.isEmpty()) return done(false);
        Head head = draft.head();
        long timeMillis = Math.max(now.wallMillis(), head.timeMillis());
        int earlier = draft.changes().size();
        draft.append(
                LogRecord.encode(Transaction.chained(head.logHash(), head.index() + 1, timeMillis, producer, ops)));
        scheduleChangesFrom(earlier);
        return done(true);
    }

    private void scheduleChangesFrom(int first) {
        List<Change> changes = draft.changes();
        for (Change change : changes.subList(first, changes.size())) timetable.keyChanged(change, now, draft);
    }

    private Outcome done(boolean changed) {
        return Outcome.done(draft.head(), changed);
    }

    private static Outcome reused(WriteRequest request) {
        return new Outcome.Refused(
                ErrorCode.CONFLICT,
                "the Idempotency-Key %s belongs to a different request, so nothing was written; use a new key for each write"
                        .formatted(Text.quote(request.idempotencyKey())));
    }

    private static List<Key> keysOf(RaftEntry.Batch batch) {
        var keys = new ArrayList<Key>();
        for (Command command : batch.commands()) {
            if (command instanceof Command.Write write) {
                for (Condition condition : write.request().conditions()) keys.add(condition.key());
                for (Op op : write.request().ops()) keys.add(op.key());
            } else if (command instanceof Command.Expire expire) {
                for (Condition due : expire.keys()) keys.add(due.key());
            }
        }
        return keys;
    }
}
