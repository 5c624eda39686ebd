package dev.cinnabar.bridge.sink;

/** The position is no longer where this bridge left it, so what it has read from its source is of no use. */
public final class Overtaken extends Exception {
    private static final long serialVersionUID = 1;

    public Overtaken() {
        super(null, null, false, false);
    }
}
