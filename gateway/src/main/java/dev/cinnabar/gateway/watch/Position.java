package dev.cinnabar.gateway.watch;

/**
 * How far a watcher has been served.
 *
 * @param index of the last step that it has whole
 * @param ops how many events of the next one are dealt with; if any, the watcher has the start of its line
 */
record Position(long index, int ops) {
    static Position after(long index) {
        return new Position(index, 0);
    }

    boolean isMidLine() {
        return ops > 0;
    }
}
