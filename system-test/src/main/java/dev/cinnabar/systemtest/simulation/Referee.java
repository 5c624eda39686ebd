package dev.cinnabar.systemtest.simulation;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.systemtest.simulation.world.World;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.search.Search;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Holds what nodes show against the {@link Model}: their heads, their answers, their errors and their claims. */
final class Referee {
    /** What a node has answered for one key; {@code bytes} is null in a listing without values. */
    record Seen(long version, int flags, byte @Nullable [] bytes) {}

    private final World world;
    private final Model model;
    private final Census census;

    Referee(World world, Model model, Census census) {
        this.world = world;
        this.model = model;
        this.census = census;
    }

    /** From now on each head that the node reaches is checked. {@code last} is where its former process ended. */
    void started(Server.Life life, @Nullable Head last) {
        Reads reads = life.node.reads();
        Head first = reads.head();
        if (last != null && (first == null || !first.database().equals(last.database())))
            world.fail(life.server + " has lost the state that it served before its restart");
        else if (last != null && first != null && first.index() < last.index()) census.add(Occurrence.LOST_WRITES);
        look(life);
        reads.log().onAdvance(() -> look(life));
        life.machine.onLog(format -> {
            if (format.startsWith("the copy is whole")) census.add(kindOfCopy(life));
        });
    }

    void ending(Server.Life life) {
        // Nothing here damages a log or a copy, so a node's own checks must not be left to make up for a bug.
        if (sum(life.meters.find("cinnabar.upstream.rejections")) > 0)
            world.fail(life.server + " has rejected a log or a copy as damaged");
        census.add(
                Occurrence.MERGED_MISS,
                sum(life.meters.find("cinnabar.relay.misses").tag("outcome", "merged")));
        census.add(
                Occurrence.PREFETCH,
                sum(life.meters.find("cinnabar.prefetch.received").tag("outcome", "kept")));
        census.add(Occurrence.MEMORY_EVICTION, (long)
                life.meters.get("cinnabar.memory.evictions").functionCounter().count());
        census.add(Occurrence.HEDGE, sum(life.meters.find("cinnabar.fetch.hedges")));
        census.add(
                Occurrence.EVICTION,
                sum(life.meters.find("cinnabar.cache.evictions").tag("cause", "size")));
    }

    /** The earliest place that a read which arrives now may show: the node's own, and that of every read before it. */
    long floor(Server.Life life) {
        look(life);
        return Math.max(life.readPlace, life.head == null ? 0 : model.place(life.head));
    }

    /** The state that an answer claims to show, once that has proved one which it may show. Null after a finding. */
    Model.@Nullable State shown(Server.Life life, long floor, DatabaseId database, long index) {
        Model.Era era = model.of(database);
        Model.State state = era.at(index);
        world.record(index);
        look(life);
        if (state == null || life.head == null || era.place(index) > model.place(life.head)) {
            world.fail("%s answered at index %d, which it has not reached".formatted(life.server, index));
            return null;
        }
        if (era.place(index) < floor) {
            world.fail("%s answered at index %d a read that had to show %s"
                    .formatted(
                            life.server,
                            index,
                            era.place(0) >> Integer.SIZE == floor >> Integer.SIZE
                                    ? "index " + (int) floor
                                    : "a later database"));
            return null;
        }
        life.readPlace = Math.max(life.readPlace, era.place(index));
        census.add(Occurrence.READ);
        if (life.server.role == Role.REPLICA) census.add(Occurrence.REPLICA_READ);
        if (life.server.role == Role.RELAY) census.add(Occurrence.RELAY_READ);
        if (life.server.role == Role.PROXY) census.add(Occurrence.PROXY_READ);
        if (life.server.delayMillis > 0) census.add(Occurrence.RING_READ);
        return state;
    }

    /** {@code seen} is null if the node has called the key absent. */
    void exact(Server.Life life, Model.State state, Key key, @Nullable Seen seen) {
        Model.Value right = state.values().get(key);
        String wrong = null;
        if (right == null || seen == null) {
            if (right != null) wrong = "as absent, though it has version " + right.version();
            else if (seen != null) wrong = "at version " + seen.version() + ", though it is absent";
            else census.add(Occurrence.ABSENT);
        } else if (seen.version() != right.version()) {
            wrong = "at version %d, though it has version %d".formatted(seen.version(), right.version());
        } else if (seen.flags() != right.flags()
                || (seen.bytes() != null && !Arrays.equals(seen.bytes(), right.bytes()))) {
            wrong = "with a value or flags that its version %d never had".formatted(right.version());
        } else if (seen.bytes() != null && right.bytes().length > Limits.INLINE_BYTES_MAX) {
            census.add(Occurrence.CHUNKED);
        }
        if (wrong != null)
            world.fail("%s, at index %d, gave %s %s"
                    .formatted(life.server, state.head().index(), Keys.name(key), wrong));
    }

    /** An error is allowed unless the node needed nobody's help, but it must be one of those that clients are told of. */
    void failed(Server.Life life, Throwable failure, boolean mustAnswer) {
        Throwable cause = CinnabarException.unwrap(failure);
        census.add(Occurrence.FAILED_READ);
        world.record(-1);
        if (mustAnswer || !(cause instanceof CinnabarException known) || known.code() == ErrorCode.DAMAGED)
            world.fail(life.server + " failed a read that it had to answer: " + cause.getMessage(), cause);
    }

    /** A node that says how stale it is at most must have all that was committed before then. */
    void staleness(Server.Life life) {
        Long lagMillis = life.node.status().lagMillis();
        Head head = life.head;
        if (lagMillis == null || head == null || life.server.delayMillis > 0) return;
        // It compares the root's clock with its own.
        if (life.machine.millis() != world.millis()) return;
        census.add(Occurrence.STALENESS);
        Model.State next = model.of(head.database()).at(head.index() + 1);
        if (next != null && next.head().timeMillis() < world.millis() - lagMillis) {
            world.fail("%s says that it is at most %d ms stale, and lacks index %d, which is %d ms old"
                    .formatted(
                            life.server,
                            lagMillis,
                            head.index() + 1,
                            world.millis() - next.head().timeMillis()));
        }
    }

    /** Checks the node's head, if it is a new one. */
    private void look(Server.Life life) {
        Head head = life.node.reads().head();
        if (head == null || head.equals(life.head)) return;
        census.add(Occurrence.HEAD);
        Model.Era era = model.of(head.database());
        Model.State state = era.at(head.index());
        if (state == null || !state.head().equals(head)) {
            world.fail("%s has another log hash or state digest than the root at index %d"
                    .formatted(life.server, head.index()));
        } else if (life.head != null && model.place(head) < model.place(life.head)) {
            world.fail("%s has gone back from index %d to %d".formatted(life.server, life.head.index(), head.index()));
        } else if (life.server.delayMillis > 0 && isKeptFromRing(head, life.server.delayMillis, era.orders)) {
            world.fail("%s is at index %d, which its ring must not show".formatted(life.server, head.index()));
        }
        life.formerHead = life.head;
        life.head = head;
    }

    /** It is not due yet, or fell due during a hold and is not the end of the step that followed. */
    private boolean isKeptFromRing(Head head, long delayMillis, RolloutState orders) {
        long dueMillis = head.timeMillis() + delayMillis;
        RolloutState.Hold hold = orders.hold();
        return dueMillis > (hold == null ? world.millis() : hold.sinceMillis())
                || orders.spans().stream()
                        .anyMatch(span -> dueMillis > span.sinceMillis() && head.index() < span.through());
    }

    private static Occurrence kindOfCopy(Server.Life life) {
        if (life.formerHead == null) return Occurrence.FIRST_COPY;
        boolean same =
                life.formerHead.database().equals(requireNonNull(life.head).database());
        return same ? Occurrence.FORCED_COPY : Occurrence.ADOPTION;
    }

    private static long sum(Search search) {
        return (long) search.counters().stream().mapToDouble(Counter::count).sum();
    }
}
