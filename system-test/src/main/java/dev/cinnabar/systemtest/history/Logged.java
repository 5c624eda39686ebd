package dev.cinnabar.systemtest.history;

/** A transaction of the root's log, as it is read once the clients have stopped. */
public record Logged(long index, Change change) implements Event {}
