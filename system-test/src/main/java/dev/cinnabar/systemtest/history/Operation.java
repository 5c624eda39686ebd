package dev.cinnabar.systemtest.history;

/** A client's request and its answer. */
public sealed interface Operation extends Event permits Write, Read {
    /** Stands for an index that the answer did not give. */
    long NO_INDEX = -1;

    /** Whom a client asked and when, on a monotonic clock that all clients share. */
    record Call(String node, long startMicros, long endMicros) {}

    Call call();
}
