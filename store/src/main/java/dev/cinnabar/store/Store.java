package dev.cinnabar.store;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.memory.MemoryTier;
import dev.cinnabar.store.state.Change;
import dev.cinnabar.store.state.Contents;
import dev.cinnabar.store.state.Copy;
import dev.cinnabar.store.state.Damage;
import dev.cinnabar.store.state.Draft;
import dev.cinnabar.store.state.Generation;
import dev.cinnabar.store.state.Ledger;
import dev.cinnabar.store.state.Pruning;
import dev.cinnabar.store.state.View;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A node's state: the current generation on disk, and the memory tier in front of it.
 *
 * <p>Every write, one at a time, goes to the engine, then moves the memory tier and the current
 * {@link View} in one step, then tells the listeners. Readers share that view and never wait for a
 * disk write. A store has no state until it is given one: by {@link #create}, a copy or a checkpoint.
 */
public final class Store implements AutoCloseable {
    /** Hears of every new head, in order, on the writing thread, so it must not block. */
    @FunctionalInterface
    public interface Listener {
        /** {@code records} are the transactions that led here; none if the whole state was replaced, or a copy has grown. */
        void advanced(Head head, List<LogRecord> records);
    }

    private final Machine machine;
    private final Contents contents;
    private final Generations generations;
    private final MemoryTier memory;
    private final ReentrantLock writing = new ReentrantLock(true);
    private final List<Listener> listeners = new CopyOnWriteArrayList<>();
    private final List<Runnable> otherDatabaseActions = new CopyOnWriteArrayList<>();
    private final AtomicBoolean unsynced = new AtomicBoolean();
    private final RecentHeads recent = new RecentHeads();
    private volatile @Nullable View current;
    private volatile boolean withheld;
    private volatile boolean unfinished;
    private long serial;
    private boolean closed;

    /** The caller closes {@code data} after the store. */
    public Store(DataDirectory data, long memoryBytes) {
        this(data, memoryBytes, new RealMachine());
    }

    public Store(DataDirectory data, long memoryBytes, Machine machine) {
        this.machine = machine;
        contents = Contents.of(data.role());
        generations = new Generations(data, machine.engines());
        memory = new MemoryTier(memoryBytes);
        Generation generation = generations.openCurrent();
        if (generation != null) use(generation, ledgerOf(generation));
        if (generations.isBroken())
            LoggerFactory.getLogger(Store.class)
                    .error("this node starts without its damaged state, and takes a fresh copy");
    }

    /** Whatever works on this store takes its time and its threads from here. */
    public Machine machine() {
        return machine;
    }

    public Contents contents() {
        return contents;
    }

    public MemoryTier memory() {
        return memory;
    }

    public void addListener(Listener listener) {
        listeners.add(listener);
    }

    /** Likewise, but it first hears of the present head, if there is one, so it misses nothing. */
    public void follow(Listener listener) {
        write(() -> {
            Head head = head();
            if (head != null) listener.advanced(head, List.of());
            addListener(listener);
        });
    }

    /**
     * {@code action} runs, as a listener does, whenever the state has been replaced by that of another database. Every
     * index from before then means nothing.
     */
    public void onOtherDatabase(Runnable action) {
        otherDatabaseActions.add(action);
    }

    /** Null while there is no state. */
    public @Nullable Ledger ledger() {
        View view = current;
        return view == null ? null : view.ledger();
    }

    /** Null while there is no state. */
    public @Nullable Head head() {
        View view = current;
        return view == null ? null : view.head();
    }

    /** The current view, which the caller closes. Never blocks. Fails with {@code UNAVAILABLE} while there is no state. */
    public View view() {
        while (true) {
            View view = current;
            if (view == null) throw noState();
            if (view.tryRetain()) return view;
        }
    }

    /** A state that is withheld is still being built up: it takes writes, but is not for clients or peers. */
    public void setWithheld(boolean withheld) {
        this.withheld = withheld;
    }

    /** Withholds a state that is as it should be on this node, but is not yet all of its database. */
    public void setUnfinished(boolean unfinished) {
        this.unfinished = unfinished;
    }

    /** For any reason. */
    public boolean isWithheld() {
        return unfinished || isUnsound();
    }

    /** Whether it is withheld for this node's own lack, or has silent damage. */
    public boolean isUnsound() {
        Damage damage = damage();
        return withheld || (damage != null && damage.silent());
    }

    /** What is wrong with the state; null while nothing is known to be. Only another state cures it. */
    public @Nullable Damage damage() {
        View view = current;
        return view == null ? null : view.generation().damage();
    }

    /** Null if the store has not been at that index lately. */
    public @Nullable Head headAt(long index) {
        return recent.at(index);
    }

    public static CinnabarException noState() {
        return new CinnabarException(
                ErrorCode.UNAVAILABLE,
                "this node has no full copy of the database yet, or only a damaged one; wait for /readyz, or see /v1/status");
    }

    /** Lets {@code work} fill a draft, and writes it atomically unless {@code work} throws. Not yet synced. */
    public void commit(Consumer<Draft> work) {
        write(() -> {
            try (View base = view()) {
                var draft = new Draft(base, contents, memory::mayExist);
                work.accept(draft);
                Ledger ledger = draft.writeTo(base.generation());
                draft.heads().forEach(recent::add);
                advance(base, ledger, draft.changes());
                if (!ledger.head().equals(base.head()))
                    listeners.forEach(listener -> listener.advanced(ledger.head(), draft.records()));
            }
        });
    }

    /** Takes one step of {@link Pruning}. Returns false if there was nothing to prune. */
    public boolean prune(long historyBeforeMillis, long historyBytesMax, long logBeforeMillis, long logBytesMax) {
        var pruned = new AtomicBoolean();
        write(() -> {
            try (View base = view()) {
                var pruning = new Pruning(base, historyBeforeMillis, historyBytesMax, logBeforeMillis, logBytesMax);
                if (pruning.isEmpty()) return;
                advance(base, pruning.writeTo(base.generation()), List.of());
                pruned.set(true);
            }
        });
        return pruned.get();
    }

    /** Makes every finished write survive a power cut. */
    public void sync() {
        // Beforehand, so that a write which lands meanwhile is not taken for synced.
        unsynced.set(false);
        try (View view = view()) {
            view.generation().engine().sync();
        } catch (RuntimeException e) {
            unsynced.set(true);
            throw e;
        }
    }

    public boolean hasUnsyncedWrites() {
        return unsynced.get();
    }

    /** Makes the state a new, empty database. */
    public void create(DatabaseId database) {
        finishCopy(startCopy(Head.empty(database)));
    }

    /** A new generation to fill, while the current one is still served. Finish it, or discard its generation. */
    public Copy startCopy(Head start) {
        return Copy.start(generations.createForCopy(), contents, start);
    }

    /** The copy that an earlier process left unfinished, if any. It is given out once. */
    public @Nullable Copy resumeCopy() {
        return generations.resumeCopy(contents);
    }

    public void finishCopy(Copy copy) {
        switchTo(copy.generation());
    }

    /** Writes the whole state, notes included, as a flat set of durable files into a new directory. */
    public void checkpoint(Path directory) {
        try (View view = view()) {
            view.generation().engine().checkpoint(directory);
        }
    }

    /** Replaces the state with a checkpoint's. It must be on the data directory's file system, and stays as it is. */
    public void install(Path checkpoint) {
        switchTo(generations.createFrom(checkpoint));
    }

    /** The engine closes once the last view does. */
    @Override
    public void close() {
        writing.lock();
        try {
            View last = current;
            closed = true;
            if (last == null) return;
            memory.reset(Reads.NOT_IN_MEMORY, ++serial, () -> current = null);
            last.generation().close();
            last.close();
        } finally {
            writing.unlock();
        }
    }

    private void advance(View base, Ledger ledger, List<Change> changes) {
        var next = new View(base.generation(), ledger, ++serial);
        memory.commit(changes, ledger.head().index(), serial, () -> current = next);
        base.close();
        unsynced.set(true);
    }

    private void switchTo(Generation generation) {
        Ledger ledger = ledgerOf(generation);
        write(() -> {
            Head old = head();
            generations.makeCurrent(generation);
            use(generation, ledger);
            // First, so that nothing which waits for an index of the old database hears of the new one's.
            if (old != null && !old.database().equals(ledger.head().database()))
                otherDatabaseActions.forEach(Runnable::run);
            listeners.forEach(listener -> listener.advanced(ledger.head(), List.of()));
        });
    }

    private void use(Generation generation, Ledger ledger) {
        View old = current;
        recent.clear();
        recent.add(ledger.head());
        var next = new View(generation, ledger, ++serial);
        memory.reset(ledger.head().index(), serial, () -> current = next);
        if (old == null) return;
        old.generation().discard();
        old.close();
    }

    private void write(Runnable change) {
        writing.lock();
        try {
            if (closed) throw new CinnabarException(ErrorCode.UNAVAILABLE, "this node is stopping; use another");
            change.run();
        } finally {
            writing.unlock();
        }
    }

    private static Ledger ledgerOf(Generation generation) {
        try {
            Ledger ledger = generation.readLedger();
            if (ledger != null) return ledger;
            throw new CinnabarException(
                    ErrorCode.DAMAGED,
                    generation.directory()
                            + " has lost its ledger; give the node an empty data directory to copy into");
        } catch (RuntimeException e) {
            generation.close();
            throw e;
        }
    }
}
