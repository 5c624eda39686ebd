package dev.cinnabar.bridge.sink;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.Op;
import java.util.List;

/** A root, as one bridge sees it. Each call waits for as long as the root is away, busy or full. */
public interface Target {
    /** Empty if there is none. */
    String position();

    /**
     * Applies the ops and moves the position, both or neither.
     *
     * @throws Overtaken if the position is not {@code from}
     */
    void commit(List<Op> ops, String from, String to) throws Overtaken;

    /**
     * Hands over every key that is under the prefix when the call begins, unless it is deleted meanwhile. A page fits one
     * transaction, and a key may come twice.
     */
    <E extends Exception> void keys(byte[] prefix, Pages<E> pages) throws Overtaken, E;

    @FunctionalInterface
    interface Pages<E extends Exception> {
        void accept(List<Key> keys) throws Overtaken, E;
    }
}
