package dev.cinnabar.root.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.engine.Rows;
import dev.cinnabar.store.state.Change;
import dev.cinnabar.store.state.Draft;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.View;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What is due when, by the steady clock: keys with a deadline, and receipts. It only tells a leader what to propose;
 * no command's outcome depends on it.
 */
public final class Timetable {
    //   "due/" time i64 | KEY u8 | key         ->  version var
    //   "due/" time i64 | RECEIPT u8 | id (32) ->  nothing
    //   "deadline/" key                        ->  time var, by which a later write finds the first note
    //   "clock"                                ->  a recent Moment. A state without it has no timetable yet
    private static final byte[] DUE = "due/".getBytes(UTF_8);
    private static final byte[] DEADLINES = "deadline/".getBytes(UTF_8);
    static final byte[] CLOCK = "clock".getBytes(UTF_8);
    private static final int KEY = 1;
    private static final int RECEIPT = 2;

    private static final int REBUILD_STEP_KEYS = 10_000;
    private static final long NEVER = Long.MAX_VALUE;

    private final Store store;

    /** Nothing is due before this. It spares an idle leader a scan, and a busy one the rows that it has deleted. */
    private final AtomicLong firstDueMillis = new AtomicLong(NEVER);

    /** The least time in the draft that is being filled. Confined to the applier's thread. */
    private long draftedMillis = NEVER;

    private volatile Moment mark = Moment.UNSET;
    private volatile boolean paused;

    Timetable(Store store) {
        this.store = store;
    }

    /** The two clocks at about the last batch, from which a restarted member reckons; unset before the first. */
    public Moment mark() {
        return mark;
    }

    /** The first of what is due, or null if nothing is. For one thread, which may wait for the disk. */
    public Command.@Nullable Expire due(long steadyMillis) {
        if (paused || firstDueMillis.get() > steadyMillis) return null;
        long fromMillis = firstDueMillis.getAndSet(NEVER);
        var gathering = new Gathering(steadyMillis);
        try (View view = store.view()) {
            view.scanNotes(DUE, dueAt(fromMillis).toBytes(), gathering);
        } catch (RuntimeException e) {
            firstDueMillis.accumulateAndGet(fromMillis, Math::min);
            throw e;
        }
        return gathering.count() == 0 ? null : new Command.Expire(gathering.keys, gathering.receipts);
    }

    /** Takes up the store's state. One that was restored from a backup has deadlines, but not yet a timetable. */
    void load() {
        try (View view = store.view()) {
            byte[] note = view.note(CLOCK);
            if (note == null) rebuild(view);
            mark = note == null ? Moment.UNSET : Moment.read(new ByteReader(note, "the root's clock"));
        }
        firstDueMillis.set(0);
    }

    /** A mirror keeps its timetable for the day of its promotion, and until then nothing is due. */
    void setPaused(boolean paused) {
        this.paused = paused;
    }

    void passed(Moment now, Draft draft) {
        boolean near = Math.abs(now.steadyMillis() - mark.steadyMillis()) < 1000
                && Math.abs(now.skewMillis() - mark.skewMillis()) < 100;
        if (!near) setMark(now, draft);
    }

    void keyChanged(Change change, Moment now, Draft draft) {
        if (hasDeadline(change.before())) removeKey(change.key(), draft);
        Entry after = change.after();
        if (after != null && hasDeadline(after))
            addKey(change.key(), after, now.steadyAt(after.deadlineMillis()), draft);
    }

    void addReceipt(Digest id, long dueMillis, Draft draft) {
        draft.note(receiptName(id, dueMillis), new byte[0]);
        draftedMillis = Math.min(draftedMillis, dueMillis);
    }

    void removeReceipt(Digest id, long dueMillis, Draft draft) {
        draft.removeNote(receiptName(id, dueMillis));
    }

    /** The draft is written, so a scan would now see what was added to it. */
    void committed() {
        firstDueMillis.accumulateAndGet(draftedMillis, Math::min);
        draftedMillis = NEVER;
    }

    /** Without a mark the steady clock starts as the wall clock, so deadlines serve as they are. */
    private void rebuild(View view) {
        var step = new ArrayList<Row>();
        Consumer<Draft> addStep = draft -> {
            for (Row row : step) addKey(row.key(), row.entry(), row.entry().deadlineMillis(), draft);
            step.clear();
        };
        view.scan(new byte[0], null, row -> {
            if (hasDeadline(row.entry())) step.add(row);
            if (step.size() == REBUILD_STEP_KEYS) store.commit(addStep);
            return true;
        });
        store.commit(addStep.andThen(draft -> setMark(Moment.UNSET, draft)));
    }

    private void setMark(Moment now, Draft draft) {
        var out = new ByteWriter();
        now.writeTo(out);
        draft.note(CLOCK, out.toBytes());
        mark = now;
    }

    private void addKey(Key key, Entry entry, long dueMillis, Draft draft) {
        draft.note(
                keyName(key, dueMillis),
                new ByteWriter(10).varLong(entry.version()).toBytes());
        draft.note(deadlineName(key), new ByteWriter(10).varLong(dueMillis).toBytes());
        draftedMillis = Math.min(draftedMillis, dueMillis);
    }

    private static void removeKey(Key key, Draft draft) {
        byte[] due = draft.note(deadlineName(key));
        if (due == null) return;
        draft.removeNote(keyName(key, new ByteReader(due, "a key's deadline").varLong()));
        draft.removeNote(deadlineName(key));
    }

    private static boolean hasDeadline(@Nullable Entry entry) {
        return entry != null && entry.deadlineMillis() != Entry.NO_DEADLINE;
    }

    private static ByteWriter dueAt(long dueMillis) {
        return new ByteWriter().raw(DUE).i64(dueMillis);
    }

    private static byte[] keyName(Key key, long dueMillis) {
        return dueAt(dueMillis).u8(KEY).raw(key.bytes()).toBytes();
    }

    private static byte[] receiptName(Digest id, long dueMillis) {
        return dueAt(dueMillis).u8(RECEIPT).raw(id.bytes()).toBytes();
    }

    private static byte[] deadlineName(Key key) {
        return new ByteWriter().raw(DEADLINES).raw(key.bytes()).toBytes();
    }

    private final class Gathering implements Rows.Visitor {
        final List<Condition> keys = new ArrayList<>();
        final List<Digest> receipts = new ArrayList<>();
        private final long nowMillis;
        private int keyBytes;

        Gathering(long nowMillis) {
            this.nowMillis = nowMillis;
        }

        int count() {
            return keys.size() + receipts.size();
        }

        @Override
        public boolean visit(byte[] name, byte[] bytes) {
            var in = new ByteReader(name, "the timetable");
            in.raw(DUE.length);
            long dueMillis = in.i64();
            // Also for a row that is gathered: it stays until its command is committed.
            firstDueMillis.accumulateAndGet(dueMillis, Math::min);
            if (dueMillis > nowMillis) return false;
            if (in.u8() == RECEIPT) {
                receipts.add(Digest.read(in));
            } else {
                keyBytes += in.remaining();
                keys.add(new Condition(
                        Key.of(in.raw(in.remaining())), new ByteReader(bytes, "the timetable").varLong()));
            }
            return !Command.Expire.isFull(count(), keyBytes);
        }
    }
}
