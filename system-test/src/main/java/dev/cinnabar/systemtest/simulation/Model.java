package dev.cinnabar.systemtest.simulation;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.rollout.RolloutState;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Every state that the root has been in, in each of its databases. It is kept with plain maps, and by no code of a node. */
final class Model {
    record Value(long version, int flags, byte[] bytes) {}

    /** {@code head} is the root's own word; {@code values} are what was written. */
    record State(Head head, NavigableMap<Key, Value> values) {}

    /** One database. It begins at index 0, or at that of its backup. */
    static final class Era {
        private final int number;
        private final List<State> states = new ArrayList<>();
        RolloutState orders = RolloutState.INITIAL;

        private Era(int number, State first) {
            this.number = number;
            states.add(first);
        }

        State last() {
            return states.get(states.size() - 1);
        }

        /** Null if the database has never been at that index. */
        @Nullable
        State at(long index) {
            long position = index - states.get(0).head().index();
            return position < 0 || position >= states.size() ? null : states.get((int) position);
        }

        /** Orders the states of all databases by when the root was in them. */
        long place(long index) {
            return (long) number << Integer.SIZE | index;
        }
    }

    private final Map<DatabaseId, Era> eras = new HashMap<>();
    private Era current;
    private @Nullable Era former;

    Model(DatabaseId database) {
        current = new Era(0, new State(Head.empty(database), new TreeMap<>()));
        eras.put(database, current);
    }

    Era current() {
        return current;
    }

    Era of(DatabaseId database) {
        return requireNonNull(eras.get(database), "no root has had that database");
    }

    long place(Head head) {
        return of(head.database()).place(head.index());
    }

    /** The state that the database before the current one had at this index, if there was one that got so far. */
    @Nullable
    State abandonedAt(long index) {
        return former == null ? null : former.at(index);
    }

    void committed(State next) {
        current.states.add(next);
    }

    void restored(State first) {
        former = current;
        current = new Era(eras.size(), first);
        eras.put(first.head().database(), current);
    }
}
