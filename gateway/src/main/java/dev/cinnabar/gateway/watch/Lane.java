package dev.cinnabar.gateway.watch;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.read.Log;
import dev.cinnabar.core.read.Step;
import io.netty.channel.EventLoop;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The watchers of one event loop, to which it is confined. It works in rounds: it takes the next transactions, queues
 * those whom they concern, and serves each one in the queue a passage. What is written during a round is gathered by the
 * next, so the busier the node, the fewer writes a transaction costs.
 */
final class Lane {
    /** The loop also answers reads, which wait at most this long behind watchers. */
    private static final long TURN_NANOS = TimeUnit.MICROSECONDS.toNanos(500);
    /** Twice this is the longest silence. */
    private static final long KEEP_ALIVE_MILLIS = 2400;

    private final EventLoop loop;
    private final Log log;
    private final AtomicInteger watchers;
    private final Audience<Watcher> audience = new Audience<>();
    private final Map<Pace, Set<Watcher>> byPace = new HashMap<>();
    private final Set<Pace> reminders = new HashSet<>();
    private final Queue<Watcher> due = new ArrayDeque<>();
    private final AtomicBoolean scheduled = new AtomicBoolean();

    private volatile boolean occupied;
    private @Nullable ScheduledFuture<?> keepAlive;
    private @Nullable DatabaseId database;
    /** Whoever the transactions up to here concern has been queued. */
    private long index;

    private int leftInRound;
    /** Watchers of one prefix are queued together, so the last passage is usually the next one's too. */
    private @Nullable Passage last;

    Lane(EventLoop loop, Log log, AtomicInteger watchers) {
        this.loop = loop;
        this.log = log;
        this.watchers = watchers;
        log.onAdvance(() -> {
            if (occupied) schedule();
        });
    }

    long index() {
        return index;
    }

    void join(Watcher watcher) {
        if (!occupied) {
            occupied = true;
            skipTo(log.head());
            keepAlive = loop.scheduleWithFixedDelay(
                    () -> audience.forEach(Watcher::keepAlive), KEEP_ALIVE_MILLIS, KEEP_ALIVE_MILLIS, MILLISECONDS);
        }
        audience.add(watcher.topic().prefix(), watcher);
        byPace.computeIfAbsent(watcher.pace(), pace -> new LinkedHashSet<>()).add(watcher);
        watchers.incrementAndGet();
    }

    void leave(Watcher watcher) {
        audience.remove(watcher.topic().prefix(), watcher);
        requireNonNull(byPace.get(watcher.pace())).remove(watcher);
        watchers.decrementAndGet();
        if (!audience.isEmpty()) return;
        occupied = false;
        last = null;
        requireNonNull(keepAlive).cancel(false);
    }

    void queue(Watcher watcher) {
        due.add(watcher);
        schedule();
    }

    /** Within that time, tells the watchers of this pace where the log stands. */
    void remind(Pace pace) {
        if (!reminders.add(pace)) return;
        Runnable report = () -> {
            reminders.remove(pace);
            byPace.getOrDefault(pace, Set.of()).forEach(Watcher::report);
        };
        loop.schedule(report, pace.millis(), MILLISECONDS);
    }

    /** Null if memory cannot tell what follows. */
    @Nullable
    Passage passage(Topic topic, Position from) {
        Passage shared = last;
        if (shared != null && shared.from().equals(from) && shared.topic().equals(topic)) return shared;
        long through = from.isMidLine() ? Math.max(index, from.index() + 1) : index;
        List<Step> steps = log.recent(topic.database(), from.index(), through);
        if (steps == null) return null;
        last = Passage.render(topic, from, steps);
        return last;
    }

    /** Called on any thread. A timed task, because the loop runs a plain one before it looks at its sockets. */
    private void schedule() {
        if (scheduled.get() || !scheduled.compareAndSet(false, true)) return;
        try {
            loop.schedule(this::turn, 0, MILLISECONDS);
        } catch (RejectedExecutionException nodeIsStopping) {
            // The watchers go with the loop.
        }
    }

    private void turn() {
        scheduled.set(false);
        long endNanos = System.nanoTime() + TURN_NANOS;
        if (leftInRound == 0) startRound();
        while (leftInRound > 0) {
            leftInRound--;
            due.remove().serve();
            if (System.nanoTime() - endNanos >= 0) break;
        }
        if (!due.isEmpty() || (occupied && !isAt(log.head()))) schedule();
    }

    private void startRound() {
        Head head = log.head();
        if (head != null && !isAt(head)) {
            advance(head);
            byPace.forEach((pace, members) -> {
                if (!members.isEmpty()) remind(pace);
            });
        }
        last = null;
        leftInRound = due.size();
    }

    private void advance(Head head) {
        List<Step> next = database == null ? null : log.recent(database, index, head.index());
        if (next == null || next.isEmpty()) {
            // The state was replaced, or the log has outrun this lane. Each finds out what that means for it.
            audience.forEach(Watcher::wake);
            skipTo(head);
        } else {
            audience.concernedBy(next, Watcher::wake);
            index = next.get(next.size() - 1).index();
        }
    }

    private boolean isAt(@Nullable Head head) {
        return head == null || (head.index() == index && head.database().equals(database));
    }

    private void skipTo(@Nullable Head head) {
        database = head == null ? null : head.database();
        index = head == null ? 0 : head.index();
    }
}
