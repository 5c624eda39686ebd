package dev.cinnabar.root.state;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.admin.Feature;
import dev.cinnabar.core.admin.Positions;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.replication.mirror.Move;
import dev.cinnabar.replication.mirror.Phase;
import dev.cinnabar.root.producer.Account;
import dev.cinnabar.root.producer.Roster;
import dev.cinnabar.root.usage.Tallies;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.View;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Applies committed Raft entries to the store, each exactly once: the position of the last is
 * written together with its effects, and entries up to it are skipped when the log is replayed.
 *
 * <p>Confined to one thread, but for its getters. After any exception it must not be used again.
 */
public final class Applier {
    private static final String POSITION_NOTE = "raft.position";
    /** Bounds the memory of one write to the store while a member works off a backlog. */
    private static final int RUN_BYTES_MAX = 4 << 20;

    /** Hears of each batch once its effects can be read. */
    @FunctionalInterface
    public interface Listener {
        /** {@code outcomes} has an element for each of the batch's commands, in order. */
        void applied(long batchId, List<Outcome> outcomes);
    }

    private final Store store;
    private final Listener listener;
    private final Timetable timetable;
    private final Tallies tallies;
    private final Pieces pieces = new Pieces();
    private final List<RaftEntry.Batch> run = new ArrayList<>();
    private long runBytes;
    private Position runEnd = Position.START;
    private volatile Position position = Position.START;
    private volatile Roster roster = Roster.EMPTY;
    private volatile Set<Feature> features = Set.of();
    private volatile RolloutState rollout = RolloutState.INITIAL;
    private volatile List<Positions.Held> positions = List.of();
    private volatile @Nullable MirrorState mirror;
    private volatile @Nullable DatabaseId founded;
    private volatile Runnable onMirrorMove = () -> {};
    private volatile Consumer<Head> onCrossCheck = unheard -> {};

    public Applier(Store store, Listener listener) {
        this.store = store;
        this.listener = listener;
        timetable = new Timetable(store);
        tallies = new Tallies(store);
        if (store.head() != null) load();
    }

    /** The producers, as of {@link #position}. */
    public Roster roster() {
        return roster;
    }

    /** The answer that a write with an idempotency key has had before, if any. Any thread may ask, and waits for the disk. */
    public Optional<Outcome> earlierOutcome(WriteRequest request) {
        try (View view = store.view()) {
            return Optional.ofNullable(Receipt.earlierOutcome(request, view));
        }
    }

    public Timetable timetable() {
        return timetable;
    }

    /** Those that are enabled, as of {@link #position}. */
    public Set<Feature> features() {
        return features;
    }

    /** The orders to the delayed rings, as of {@link #position}. */
    public RolloutState rollout() {
        return rollout;
    }

    /** Those of the bridges, as of {@link #position}. */
    public List<Positions.Held> positions() {
        return positions;
    }

    /** Null on a root that has never been a mirror. */
    public @Nullable MirrorState mirror() {
        return mirror;
    }

    /** The database that the Raft group began with, which a mirror has since exchanged; null before there is one. */
    public @Nullable DatabaseId founded() {
        return founded;
    }

    /** {@code action} runs whenever {@link #mirror} may have changed, and must not block. */
    public void onMirrorMove(Runnable action) {
        onMirrorMove = action;
    }

    /** {@code compare} is given the leader's head of each cross-check, once the store has passed it. */
    public void onCrossCheck(Consumer<Head> compare) {
        onCrossCheck = compare;
    }

    public Tallies tallies() {
        return tallies;
    }

    /** The store holds the effects of every entry up to here, and of no other. */
    public Position position() {
        return position;
    }

    /** Takes the next committed entry, whose effects are written by {@link #flush} at the latest. */
    public void add(Position at, byte[] bytes) {
        if (at.index() <= position.index()) {
            if (at.term() > position.term()) throw mismatch("it has lost entries that the state already holds");
            return;
        }
        RaftEntry entry = pieces.join(EntryCodec.decode(bytes));
        runBytes += bytes.length;
        if (entry instanceof RaftEntry.Create create && store.head() == null) {
            store.create(create.database());
            load();
        }
        if (!(entry instanceof RaftEntry.Batch batch)) return;
        run.add(batch);
        runEnd = at;
        if (runBytes >= RUN_BYTES_MAX || batch.commands().stream().anyMatch(Applier::endsRun)) flush();
    }

    /** Writes all that was added, in one atomic write. */
    public void flush() {
        if (run.isEmpty()) return;
        if (store.head() == null) throw mismatch("it holds writes, but no database was created");
        var outcomes = new ArrayList<List<Outcome>>(run.size());
        store.commit(draft -> {
            var execution = new Execution(draft, roster, timetable, mirror);
            for (RaftEntry.Batch batch : run) outcomes.add(execution.run(batch));
            tallies.count(draft);
            draft.note(POSITION_NOTE, runEnd.encode());
            roster = execution.roster();
        });
        timetable.committed();
        if (run.stream().anyMatch(Applier::movesPosition)) loadPositions();
        position = runEnd;
        for (RaftEntry.Batch batch : run) batch.commands().forEach(this::followUp);
        if (run.stream().anyMatch(Applier::movesMirror)) loadMirror();
        for (int i = 0; i < run.size(); i++) listener.applied(run.get(i).id(), outcomes.get(i));
        run.clear();
        runBytes = 0;
    }

    /**
     * Records that the log up to {@code at} holds nothing more to apply, so that a checkpoint can
     * stand for it. Returns false if it cannot yet: there is no database, or an entry is half joined.
     */
    public boolean settle(Position at) {
        if (store.head() == null || pieces.isJoining()) return false;
        if (at.index() > position.index()) {
            store.commit(draft -> draft.note(POSITION_NOTE, at.encode()));
            position = at;
        }
        return true;
    }

    /** Replaces the state with a checkpoint that covers the log up to {@code at} or further, unless the state does. */
    public boolean restore(Position at, Path checkpoint) {
        if (position.index() >= at.index()) return false;
        pieces.clear();
        // The checkpoint may hold a part of a mirror's copy, which is known only once it is loaded.
        Head head = store.head();
        store.setUnfinished(mirror != null || head == null || head.index() == 0);
        store.install(checkpoint);
        load();
        if (position.index() < at.index()) throw mismatch("its snapshot ends before entry " + at.index());
        return true;
    }

    private void followUp(Command applied) {
        if (applied instanceof Command.CrossCheck check) onCrossCheck.accept(check.head());
        if (!(applied instanceof Command.Enable || applied instanceof Command.Steer)) return;
        try (View view = store.view()) {
            loadSwitches(view);
        }
    }

    private static boolean movesPosition(RaftEntry.Batch batch) {
        return batch.commands().stream()
                .anyMatch(command -> command instanceof Command.Write write
                        && write.request().move() != null);
    }

    private void loadPositions() {
        try (View view = store.view()) {
            positions = List.copyOf(
                    PositionsNote.decode(view.note(PositionsNote.NAME)).values());
        }
    }

    private void loadSwitches(View view) {
        features = FeatureNotes.enabledIn(view);
        rollout = RolloutNote.decode(view.note(RolloutNote.NAME));
    }

    private void load() {
        var accounts = new ArrayList<Account>();
        try (View view = store.view()) {
            byte[] note = view.note(POSITION_NOTE);
            position = note == null ? Position.START : Position.decode(note);
            loadSwitches(view);
            view.scanNotes(Account.NOTES, null, (name, bytes) -> accounts.add(Account.fromNote(bytes)));
        }
        roster = new Roster(accounts);
        loadPositions();
        timetable.load();
        loadMirror();
    }

    private void loadMirror() {
        MirrorState state;
        try (View view = store.view()) {
            state = MirrorState.in(view);
            founded = state == null ? view.head().database() : state.founded();
            loadSwitches(view);
        }
        mirror = state;
        timetable.setPaused(state != null && state.phase().mirrors());
        store.setUnfinished(state != null && state.phase().isUnfinished());
        if (state != null && state.phase() == Phase.CLEARING) {
            Clearing.carryOut(state, store);
            load();
        }
        onMirrorMove.run();
    }

    private static boolean movesMirror(RaftEntry.Batch batch) {
        return batch.commands().stream()
                .anyMatch(command -> command instanceof Command.Mirror || command instanceof Command.Promote);
    }

    /** These may replace the state or end a copy, which every member must do before the same entry. */
    private static boolean endsRun(Command command) {
        return command instanceof Command.Mirror offered
                && (offered.offer().move() instanceof Move.Begin
                        || offered.offer().move() instanceof Move.Rows);
    }

    private static CinnabarException mismatch(String why) {
        return new CinnabarException(
                ErrorCode.DAMAGED,
                "the Raft log does not match this member's state: " + why
                        + "; give the member an empty data directory");
    }
}
